// Each fault waits until it has taken effect, so that none can pass by not happening.
import { waitFor } from '../rig/processes';
import { API } from '../rig/proxy';
import type { Random } from '../support/random';
import type { Team, Trial } from './trial';

type Fault = (trial: Trial, random: Random) => Promise<unknown>;

const inEachTeam =
  (fault: (team: Team, random: Random) => Promise<unknown>): Fault =>
  ({ teams }, random) =>
    Promise.all(teams.map((team) => fault(team, random)));

async function killBroker({ cluster, topics, teams }: Trial, find: () => Promise<number>) {
  await cluster.healed(topics);
  const broker =
    cluster.brokers[(await waitFor('the broker to be known', async () => Math.max(0, await find()))) - 1];
  await broker.child.kill();
  // The workers must get on with two brokers before the third is back.
  await waitFor('new leaders', () => cluster.client.ends(topics[0]).catch(() => false));
  for (const team of teams) await team.caughtUp();
  await broker.start();
}

async function cutReplies(
  { cluster: { proxies }, teams }: Trial,
  random: Random,
  kind: number,
  count: number,
) {
  for (const proxy of proxies)
    proxy.cutsReply = (api) => api === kind && count > 0 && random.chance(0.3) && count-- > 0;
  await teams[0].until('replies to be cut', () => count === 0);
}

export const FAULTS: Record<string, Fault> = {
  'kill -9 of a worker': inEachTeam(async (team, random) => {
    await team.dismiss(random.pick(team.workers), 'SIGKILL');
    await team.hire().printed(/reading/);
  }),

  'a worker stopped past its session': inEachTeam(async (team, random) => {
    const worker = random.pick(team.workers);
    await team.until('all to be members', async () => (await team.memberCount()) === team.workers.length);
    worker.signal('SIGSTOP');
    await team.until(
      'the group to drop it',
      async () => (await team.memberCount()) === team.workers.length - 1,
    );
    if (random.chance()) await team.caughtUp();
    worker.signal('SIGCONT');
  }),

  'a worker joins and another leaves': inEachTeam(async (team, random) => {
    const leaver = random.pick(team.workers);
    await team.hire().printed(/reading/);
    const code = await team.dismiss(leaver, 'SIGTERM');
    if (code !== 0) throw new Error(`A worker left with exit code ${code}:\n${leaver.stderr.slice(-3000)}`);
  }),

  'kill -9 of a leader': (trial, random) => {
    const topic = random.pick(trial.topics);
    return killBroker(trial, async () => (await trial.cluster.partitionsOf(topic))[0].leader);
  },

  'kill -9 of the coordinator': (trial, random) => {
    const { group } = random.pick(trial.teams);
    return killBroker(trial, async () => (await trial.cluster.client.group(group)).coordinator);
  },

  'leaders move': async ({ cluster, topics }, random) => {
    await cluster.healed(topics);
    for (const topic of topics) {
      const partition = random.int(0, 2);
      const leaderOf = async () => (await cluster.partitionsOf(topic))[partition].leader;
      const before = await leaderOf();
      await waitFor('another leader', async () => {
        await cluster.client.ask('moveLeader', { topic, partition }).catch(() => {});
        return (await leaderOf()) !== before;
      });
    }
  },

  'connections cut between a produce and its reply': (trial, random) =>
    cutReplies(trial, random, API.produce, 20),

  'connections cut between a commit and its reply': (trial, random) =>
    cutReplies(trial, random, API.endTransaction, 3),

  'the registry is away when a new schema comes': async (trial) => {
    const workers = trial.teams.flatMap((team) => team.workers);
    const before = workers.map(({ stderr }) => stderr.length);
    trial.registry.goDown();
    await trial.evolve();
    const isWaiting = () =>
      workers.some(({ stderr }, i) => stderr.includes('cannot reach the schema registry', before[i]));
    await trial.teams[0].until('workers to wait for the registry', isWaiting);
    trial.registry.comeBack();
  },
};
