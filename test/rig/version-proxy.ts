// Makes a real broker look like one that knows fewer requests, and counts what it is sent.
import type { Socket } from 'node:net';
import { startKafka, type KafkaOptions } from './kafka';
import { freePort } from './processes';
import { onFrames, Proxy } from './proxy';

/** Every request of Kafka 1.0, with its highest version there. Each one's position is its key. */
export const KAFKA_1_0_VERSIONS = {
  Produce: 5,
  Fetch: 6,
  ListOffsets: 2,
  Metadata: 5,
  LeaderAndIsr: 1,
  StopReplica: 0,
  UpdateMetadata: 4,
  ControlledShutdown: 1,
  OffsetCommit: 3,
  OffsetFetch: 3,
  FindCoordinator: 1,
  JoinGroup: 2,
  Heartbeat: 1,
  LeaveGroup: 1,
  SyncGroup: 1,
  DescribeGroups: 1,
  ListGroups: 1,
  SaslHandshake: 1,
  ApiVersions: 1,
  CreateTopics: 2,
  DeleteTopics: 1,
  DeleteRecords: 0,
  InitProducerId: 0,
  OffsetForLeaderEpoch: 0,
  AddPartitionsToTxn: 0,
  AddOffsetsToTxn: 0,
  EndTxn: 0,
  WriteTxnMarkers: 0,
  TxnOffsetCommit: 0,
  DescribeAcls: 0,
  CreateAcls: 0,
  DeleteAcls: 0,
  DescribeConfigs: 0,
  AlterConfigs: 0,
  AlterReplicaLogDirs: 0,
  DescribeLogDirs: 0,
  SaslAuthenticate: 0,
  CreatePartitions: 0,
};

const API_NAMES = Object.keys(KAFKA_1_0_VERSIONS);
export const apiName = (key: number) => API_NAMES[key] ?? `API ${key}`;

/** As a highest version, it hides the request. */
export const HIDDEN = -1;

export interface Profile {
  /** By the name of the request. */
  highest?: Record<string, number>;
  hidesUnlisted?: boolean;
  maxRequestBytes?: number;
}

export const KAFKA_1_0: Profile = { highest: KAFKA_1_0_VERSIONS, hidesUnlisted: true };
// These two imitate only the limits that their users have reported, and nothing else of those products.
export const LIKE_REDPANDA: Profile = { highest: { ListOffsets: 4 } };
export const LIKE_EVENT_HUBS: Profile = {
  highest: { Fetch: 6, DescribeConfigs: HIDDEN },
  maxRequestBytes: 1_046_528,
};

export interface Request {
  api: string;
  version: number;
  /** With the four that give its size. */
  bytes: number;
}

const UNSUPPORTED_VERSION = 35;
const FIRST_FLEXIBLE_API_VERSIONS = 3;
/** A response's size, correlation id and error code. */
const RESPONSE_HEAD_BYTES = 10;

export class VersionProxy extends Proxy {
  profile: Profile = {};
  /** Those that were passed on. */
  requests: Request[] = [];
  /** Those that broke the profile's limits, and so ended their connection. */
  rejected: Request[] = [];
  /** Sees each request that is passed on, with the broker's response. Returns false to cut the connection instead. */
  onResponse: (request: Request, frames: { request: Buffer; response: Buffer }) => boolean | void = () => {};

  get address() {
    return `127.0.0.1:${this.port}`;
  }

  /** Ends all connections, so that each client asks for the versions again, and forgets what was seen. */
  imitate(profile: Profile) {
    this.goDown();
    this.comeBack();
    this.profile = profile;
    this.requests = [];
    this.rejected = [];
    this.onResponse = () => {};
    return this;
  }

  bytesByApi() {
    const totals: Record<string, number> = {};
    for (const { api, bytes } of this.requests) totals[api] = (totals[api] ?? 0) + bytes;
    return totals;
  }

  protected override join(client: Socket, server: Socket) {
    const unanswered = new Map<number, { request: Request; frame: Buffer }>();
    onFrames(client, (frame) => {
      if (client.destroyed) return;
      const request = {
        api: apiName(frame.readInt16BE(4)),
        version: frame.readInt16BE(6),
        bytes: frame.length,
      };
      const correlationId = frame.readInt32BE(8);
      const isTooNew = request.version > this.highest(request.api);
      // The one request that a broker answers at any version.
      if (isTooNew && request.api === 'ApiVersions')
        return void client.write(unsupportedVersion(correlationId));
      if (isTooNew || frame.length > (this.profile.maxRequestBytes ?? Infinity)) {
        this.rejected.push(request);
        return void client.destroy();
      }
      this.requests.push(request);
      unanswered.set(correlationId, { request, frame });
      server.write(frame);
    });
    onFrames(server, (response) => {
      const correlationId = response.readInt32BE(4);
      const { request, frame } = unanswered.get(correlationId)!;
      unanswered.delete(correlationId);
      if (this.onResponse(request, { request: frame, response }) === false) client.destroy();
      else client.write(request.api === 'ApiVersions' ? this.capped(response, request.version) : response);
    });
  }

  private highest(api: string) {
    return this.profile.highest?.[api] ?? (this.profile.hidesUnlisted ? HIDDEN : Infinity);
  }

  /** An ApiVersions response lists a key, a lowest and a highest version for each request. */
  private capped(response: Buffer, version: number) {
    if (response.readInt16BE(8) !== 0) return response;
    // The flexible form counts in one byte, up to 126 entries, and ends each entry with no tagged fields.
    const isFlexible = version >= FIRST_FLEXIBLE_API_VERSIONS;
    const count = isFlexible ? response[RESPONSE_HEAD_BYTES] - 1 : response.readInt32BE(RESPONSE_HEAD_BYTES);
    const first = RESPONSE_HEAD_BYTES + (isFlexible ? 1 : 4);
    const entryBytes = isFlexible ? 7 : 6;
    const end = first + count * entryBytes;
    const entries = [];
    for (let at = first; at < end; at += entryBytes) {
      const entry = Buffer.from(response.subarray(at, at + entryBytes));
      const highest = Math.min(entry.readInt16BE(4), this.highest(apiName(entry.readInt16BE(0))));
      entry.writeInt16BE(highest, 4);
      if (highest >= entry.readInt16BE(2)) entries.push(entry);
    }
    const capped = Buffer.concat([response.subarray(0, first), ...entries, response.subarray(end)]);
    capped.writeInt32BE(capped.length - 4);
    if (isFlexible) capped[RESPONSE_HEAD_BYTES] = entries.length + 1;
    else capped.writeInt32BE(entries.length, RESPONSE_HEAD_BYTES);
    return capped;
  }
}

/** As Kafka 1.0 answers: at version 0, with an empty list. */
function unsupportedVersion(correlationId: number) {
  const response = Buffer.alloc(RESPONSE_HEAD_BYTES + 4);
  response.writeInt32BE(response.length - 4);
  response.writeInt32BE(correlationId, 4);
  response.writeInt16BE(UNSUPPORTED_VERSION, 8);
  return response;
}

/**
 * One broker. Each of `listeners`, a name with its security protocol, advertises a proxy of its own.
 * Clients of `address` pass no proxy.
 */
export async function startProxiedKafka(listeners: Record<string, string>, options: KafkaOptions = {}) {
  const proxies: Record<string, VersionProxy> = {};
  const bound: string[] = [];
  for (const name of Object.keys(listeners)) {
    const port = await freePort();
    bound.push(`${name}://127.0.0.1:${port}`);
    proxies[name] = await new VersionProxy(port).listen();
  }
  const advertised = Object.entries(proxies).map(([name, proxy]) => `${name}://${proxy.address}`);
  const protocols = Object.entries({ PLAINTEXT: 'PLAINTEXT', ...listeners }).map((pair) => pair.join(':'));
  const { addresses, brokers } = await startKafka({
    ...options,
    settings: (broker) => ({
      listeners: [`PLAINTEXT://127.0.0.1:${broker.port}`, ...bound].join(),
      'advertised.listeners': [`PLAINTEXT://127.0.0.1:${broker.port}`, ...advertised].join(),
      'listener.security.protocol.map': protocols.join(),
      ...options.settings?.(broker),
    }),
  });
  const stop = async () => {
    for (const proxy of Object.values(proxies)) proxy.close();
    await brokers[0].child.kill();
  };
  return { address: addresses[0], broker: brokers[0], proxies, stop };
}
