// What a cluster's operators do to topics and quotas. Each waits until the workers have met its effect.
import { API } from '../rig/proxy';
import type { Fault } from './faults';
import type { Traits } from './load';
import type { Trial } from './trial';

type Settings = Record<string, string | number>;

const HOUR_MS = 3600_000;
/** For each broker. The steady load fits within it, and a burst does not. */
const QUOTA_BYTES_PER_SECOND = 100_000;

async function configureOutputs(trial: Trial, settings: Settings) {
  await trial.inEachTeam(({ output }) => trial.cluster.client.configure(output, settings));
}

/** Such records must be dead letters while the strict settings hold, and be written once they are lifted. */
async function restrictOutputs(trial: Trial, strict: Settings, lax: Settings, traits: Traits) {
  const sendUnder = async (settings: Settings) => {
    await configureOutputs(trial, settings);
    // Ordinary records, in full batches. Meanwhile the settings reach every broker.
    await trial.load.burst(trial.main, 2000);
    await trial.caughtUp();
    await trial.load.burst(trial.main, 12, { ...traits, areRefused: settings === strict });
    await trial.caughtUp();
  };
  await sendUnder(strict);
  await sendUnder(lax);
}

/** The workers must catch up while the quota holds. */
async function throttle(trial: Trial, quota: string, api: number) {
  const { cluster } = trial;
  const setRate = (rate: number | null) =>
    trial.inEachTeam(({ group }) => cluster.client.setQuota(group, { [quota]: rate }));
  const throttled = () => cluster.total((proxy) => proxy.throttled[api]);
  const before = throttled();
  await setRate(QUOTA_BYTES_PER_SECOND);
  await trial.teams[0].until('a broker to throttle', async () => {
    await trial.load.burst(trial.main, 800, { text: 'x'.repeat(1000) });
    await trial.caughtUp();
    return throttled() > before;
  });
  await setRate(null);
}

async function addPartitions(trial: Trial, topic: string) {
  const { client } = trial.cluster;
  const count = (await client.partitions(topic)).length + 2;
  await client.ask('addPartitions', { topic, count });
  return async () => (await client.ends(topic).catch(() => []))[count - 1] > 0;
}

/** Under `onDataLoss: fail` the job may stop for it, and its operator then accepts the loss. */
async function remakeSide(trial: Trial) {
  for (const { settings, remedies } of trial.teams)
    if (settings.onDataLoss === 'fail') remedies.set('TOPIC_RECREATED', () => (settings.onDataLoss = 'skip'));
  await trial.createSide();
  await settle(trial);
}

/** From here on, no stop is expected. */
function settle(trial: Trial) {
  return trial.inEachTeam(async (team) => {
    await team.caughtUp();
    await team.allJoined();
    await team.caughtUp();
    team.remedies.clear();
  });
}

/** Returns a function that waits until each team has logged one of these codes from now on. */
function expectLogged(trial: Trial, ...codes: string[]) {
  const logs = new Map(trial.teams.map((team) => [team, team.watchLogs()]));
  return () =>
    trial.inEachTeam((team) =>
      team.until(`${codes.join(' or ')} in a log`, () => codes.some(logs.get(team)!)),
    );
}

export const OPERATIONS: Record<string, Fault> = {
  'an input is deleted, and made anew later': async (trial) => {
    await trial.inEachTeam((team) => team.allJoined());
    const logged = expectLogged(trial, 'TOPIC_DELETED');
    await trial.deleteSide();
    await logged();
    await trial.caughtUp([trial.main]);
    await remakeSide(trial);
  },

  'an input is deleted, and made anew at once': async (trial) => {
    await trial.inEachTeam((team) => team.allJoined());
    const logged = expectLogged(trial, 'TOPIC_RECREATED', 'TOPIC_DELETED');
    await trial.deleteSide();
    await remakeSide(trial);
    await logged();
  },

  'the outputs are deleted': async (trial) => {
    const { cluster } = trial;
    const logged = expectLogged(trial, 'TOPIC_DELETED');
    for (const { settings, remedies, output } of trial.teams)
      if (!settings.createTopics) remedies.set('TOPIC_DELETED', () => cluster.createTopic(output, 5));
    await trial.deleteOutputs();
    await logged();
    await settle(trial);
  },

  'the outputs are deleted, and made anew at once': async (trial, random) => {
    const partitions = random.int(3, 6);
    await trial.deleteOutputs(({ output }) => trial.cluster.createTopic(output, partitions));
    await trial.caughtUp();
  },

  'an input gets more partitions': async (trial, random) => {
    trial.layoutChanges++;
    await trial.teams[0].until(
      'records in a new partition',
      await addPartitions(trial, random.pick(trial.inputs)),
    );
    await trial.caughtUp();
  },

  'the outputs get more partitions': async (trial) => {
    trial.layoutChanges++;
    await trial.inEachTeam(async (team) =>
      team.until('records in a new partition', await addPartitions(trial, team.output)),
    );
  },

  'max.message.bytes is lowered and raised': (trial, random) =>
    restrictOutputs(
      trial,
      { 'max.message.bytes': 1024 },
      { 'max.message.bytes': 2 ** 20 },
      { text: random.bytes(3000).toString('base64') },
    ),

  'cleanup.policy is set to compact and back': (trial) =>
    restrictOutputs(
      trial,
      // The lag keeps the cleaner from removing what the checker must see.
      { 'cleanup.policy': 'compact', 'min.compaction.lag.ms': 24 * HOUR_MS },
      { 'cleanup.policy': 'delete' },
      { key: null },
    ),

  'a limit on timestamps is set and lifted': (trial) =>
    restrictOutputs(
      trial,
      { 'message.timestamp.before.max.ms': HOUR_MS },
      { 'message.timestamp.before.max.ms': 24 * HOUR_MS },
      { timestamp: Date.now() - 2 * HOUR_MS },
    ),

  'compression.type changes': async (trial, random) => {
    for (const type of random.shuffled(['gzip', 'snappy', 'lz4', 'zstd', 'uncompressed']).slice(0, 2)) {
      await trial.cluster.client.configure(trial.main, { 'compression.type': type });
      await configureOutputs(trial, { 'compression.type': random.pick(['gzip', 'zstd', 'uncompressed']) });
      await trial.caughtUp();
    }
    // The bursts that exceed a quota count on this.
    await trial.cluster.client.configure(trial.main, { 'compression.type': 'producer' });
  },

  'min.insync.replicas is raised beyond the brokers that are left': async (trial, random) => {
    const { cluster } = trial;
    const { id } = random.pick(cluster.brokers);
    await cluster.healed(trial.topics);
    cluster.cutOff(id);
    for (const output of trial.outputs) await cluster.fenced(id, output);
    await trial.caughtUp();
    const logged = expectLogged(trial, 'NOT_ENOUGH_REPLICAS');
    await configureOutputs(trial, { 'min.insync.replicas': 3 });
    await logged();
    await configureOutputs(trial, { 'min.insync.replicas': 2 });
    await trial.caughtUp();
    await cluster.bringBack(id);
  },

  'a producer quota is set and lifted': (trial) => throttle(trial, 'producer_byte_rate', API.produce),

  'a consumer quota is set and lifted': (trial) => throttle(trial, 'consumer_byte_rate', API.fetch),
};
