// The API versions that some settings need. Everything else works with those of Kafka 1.0.
import type { Cluster } from './cluster';
import type { ApiName } from './wire/api';
import { JoinGroup, OffsetDelete, OffsetFetch } from './wire/messages/groups';
import { Fetch, Produce } from './wire/messages/records';
import { AddOffsetsToTxn, AddPartitionsToTxn, EndTxn, TxnOffsetCommit } from './wire/messages/transactions';

interface Feature {
  readonly setting: string;
  readonly since: string;
  readonly needs: readonly (readonly [api: ApiName, version: number])[];
}

const FEATURES = {
  transactions: {
    setting: 'delivery: exactly-once',
    since: '2.5',
    needs: [
      [TxnOffsetCommit, 3],
      [OffsetFetch, 7],
      [AddPartitionsToTxn, 0],
      [AddOffsetsToTxn, 0],
      [EndTxn, 0],
    ],
  },
  staticMembership: { setting: 'kafka.instanceId', since: '2.3', needs: [[JoinGroup, 5]] },
  followerFetching: { setting: 'kafka.rack', since: '2.4', needs: [[Fetch, 11]] },
  zstd: { setting: 'compression: zstd', since: '2.1', needs: [[Produce, 7]] },
  offsetDeletion: { setting: "deleting a group's offsets", since: '2.4', needs: [[OffsetDelete, 0]] },
} satisfies Record<string, Feature>;

export type FeaturesInUse = Readonly<Partial<Record<keyof typeof FEATURES, boolean>>>;

/** Throws with the name of the first setting that the brokers cannot serve. */
export async function requireFeatures(cluster: Cluster, inUse: FeaturesInUse): Promise<void> {
  const wanted: Feature[] = Object.entries(FEATURES)
    .filter(([name]) => inUse[name as keyof FeaturesInUse])
    .map(([, feature]) => feature);
  if (wanted.length === 0) return;
  const versions = await cluster.versions();
  for (const { setting, since, needs } of wanted)
    for (const [api, version] of needs)
      versions.require(api, version, `${setting} needs Kafka ${since} or newer`);
}
