// Stands between a client and a real server, to cause the faults that the server will not show.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

export const API = { produce: 0, fetch: 1, heartbeat: 12, endTransaction: 26 };

export class Proxy {
  port = 0;
  bytesToClients = 0;
  refused = 0;
  isDown = false;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer((client) => this.accept(client));

  constructor(private readonly target: number) {}

  async listen(port = 0) {
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  goDown() {
    this.isDown = true;
    for (const socket of this.sockets) socket.destroy();
  }

  comeBack() {
    this.isDown = false;
  }

  close() {
    this.goDown();
    this.server.close();
  }

  protected join(client: Socket, server: Socket) {
    client.pipe(server).pipe(client);
  }

  private accept(client: Socket) {
    if (this.isDown) return void (this.refused++, client.destroy());
    const server = connect(this.target, '127.0.0.1').on(
      'data',
      ({ length }) => (this.bytesToClients += length),
    );
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ]) {
      this.sockets.add(socket.setNoDelay(true));
      socket.on('error', () => {}).on('close', () => (this.sockets.delete(socket), other.destroy()));
    }
    this.join(client, server);
  }
}

/** It knows where each request starts, and of which kind it is. */
export class KafkaProxy extends Proxy {
  /** By kind of request. */
  readonly seen: Record<number, number> = {};
  /** Says whether to cut the connection once the broker has acted on this request, in place of its reply. */
  cutsReply: (api: number) => boolean = () => false;
  /** By kind of request, how many replies said that the client is over its quota. */
  readonly throttled = { [API.produce]: 0, [API.fetch]: 0 };
  private held?: { clientId: string; forward: () => void }[];

  /** No produce request reaches the broker until `releaseProduces`, which is also returned. */
  holdProduces() {
    this.held ??= [];
    return () => this.releaseProduces();
  }

  releaseProduces() {
    for (const { forward } of this.held ?? []) forward();
    this.held = undefined;
  }

  holdsProduceOf(clientId: string) {
    return this.held?.some((request) => request.clientId === clientId) ?? false;
  }

  protected override join(client: Socket, server: Socket) {
    const unanswered: RequestHeader[] = [];
    onFrames(client, (frame) => {
      const header = headerOf(frame);
      const forward = () => {
        unanswered.push(header);
        server.write(frame);
      };
      this.seen[header.api] = (this.seen[header.api] ?? 0) + 1;
      if (header.api === API.produce && this.held) this.held.push({ clientId: header.clientId, forward });
      else forward();
    });
    onFrames(server, (frame) => {
      const request = unanswered.shift()!;
      if (throttleTimeOf(frame, request) > 0) this.throttled[request.api]++;
      if (this.cutsReply(request.api)) client.destroy();
      else client.write(frame);
    });
  }
}

/** Stands before a controller, and can cut one broker off from it. */
export class ControllerProxy extends Proxy {
  /** The ids of the brokers that cannot reach the controller. */
  readonly cutOff = new Set<number>();

  protected override join(broker: Socket, controller: Socket) {
    onFrames(broker, (frame) => {
      // A broker's client ids end in its own id: `1` and `raft-client-1`.
      const id = Number(/\d+$/.exec(headerOf(frame).clientId));
      if (this.cutOff.has(id)) broker.destroy();
      else controller.write(frame);
    });
    controller.pipe(broker);
  }
}

interface RequestHeader {
  api: number;
  version: number;
  clientId: string;
}

function headerOf(request: Buffer): RequestHeader {
  return {
    api: request.readInt16BE(4),
    version: request.readInt16BE(6),
    clientId: request.toString('utf8', 14, 14 + request.readInt16BE(12)),
  };
}

/** It is a fetch reply's first field and a produce reply's last. Flexible versions add a count of tagged fields. */
function throttleTimeOf(reply: Buffer, { api, version }: RequestHeader) {
  if (api === API.fetch) return reply.readInt32BE(version < 12 ? 8 : 9);
  if (api === API.produce) return reply.readInt32BE(reply.length - (version < 9 ? 4 : 5));
  return 0;
}

/** Calls `handle` with each request or reply, its four bytes of length included. */
export function onFrames(socket: Socket, handle: (frame: Buffer) => void) {
  let [chunks, length, needed] = [[] as Buffer[], 0, 4];
  socket.on('data', (chunk) => {
    chunks.push(chunk);
    if ((length += chunk.length) < needed) return;
    let bytes = Buffer.concat(chunks);
    while (bytes.length >= (needed = bytes.length < 4 ? 4 : 4 + bytes.readInt32BE())) {
      handle(bytes.subarray(0, needed));
      bytes = bytes.subarray(needed);
    }
    [chunks, length] = [[bytes], bytes.length];
  });
}

export async function proxyFor(url: string) {
  const address = new URL(url);
  const proxy = await new Proxy(Number(address.port)).listen();
  address.port = String(proxy.port);
  return { proxy, url: address.href };
}
