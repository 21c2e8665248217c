// What breaks by itself: workers, brokers and connections.
// Each fault waits until it has taken effect, so that none can pass by not happening.
import { waitFor } from '../rig/processes';
import { API } from '../rig/proxy';
import type { Random } from '../support/random';
import type { Team } from './team';
import type { Trial } from './trial';

export type Fault = (trial: Trial, random: Random) => Promise<unknown>;

const inEachTeam =
  (fault: (team: Team, random: Random) => Promise<unknown>): Fault =>
  (trial, random) =>
    trial.inEachTeam((team) => fault(team, random));

async function killBroker(trial: Trial, find: () => Promise<number>) {
  const { cluster, topics } = trial;
  await cluster.healed(topics);
  const broker =
    cluster.brokers[(await waitFor('the broker to be known', async () => Math.max(0, await find()))) - 1];
  await broker.child.kill();
  // The workers must get on with two brokers before the third is back.
  await cluster.fenced(broker.id, trial.main);
  await trial.caughtUp();
  await cluster.bringBack(broker.id);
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
    await team.dismiss(random.pick(team.dynamicMembers), 'SIGKILL');
    await team.hire().printed(/reading/);
  }),

  'a worker stopped past its session': inEachTeam(async (team, random) => {
    const worker = random.pick(team.dynamicMembers);
    await team.allJoined();
    worker.signal('SIGSTOP');
    await team.until(
      'the group to drop it',
      async () => (await team.memberCount()) === team.workers.length - 1,
    );
    if (random.chance()) await team.caughtUp();
    worker.signal('SIGCONT');
  }),

  'a worker joins and another leaves': inEachTeam(async (team, random) => {
    const leaver = random.pick(team.dynamicMembers);
    await team.hire().printed(/reading/);
    await team.retire(leaver);
  }),

  'a static member is killed and restarted': inEachTeam(async (team, random) => {
    await team.allJoined();
    // The group may then be rebalancing, and the static member handing partitions over.
    const newcomer = random.chance() ? team.hire() : undefined;
    if (newcomer) await team.until('a rebalance', async () => (await team.memberCount()) !== 3);
    await team.dismiss(team.staticMember!, 'SIGKILL');
    await team.hire({ isStatic: true }).printed(/reading/);
    await team.caughtUp();
    if (newcomer) await team.retire(newcomer);
  }),

  'a broker is cut off from the controller': async (trial, random) => {
    const { cluster } = trial;
    const id = random.pick([1, 1, 2, 3]);
    await cluster.healed(trial.topics);
    cluster.cutOff(id);
    await cluster.fenced(id, trial.main);
    await trial.caughtUp();
    await cluster.bringBack(id);
  },

  'kill -9 of a leader': (trial, random) => {
    const topic = random.pick(trial.topics);
    return killBroker(trial, async () => (await trial.cluster.client.partitions(topic))[0].leader);
  },

  'kill -9 of the coordinator': (trial, random) => {
    const { group } = random.pick(trial.teams);
    return killBroker(trial, async () => (await trial.cluster.client.group(group)).coordinator);
  },

  'leaders move': async ({ cluster, topics }, random) => {
    await cluster.healed(topics);
    for (const topic of topics) {
      const partition = random.int(0, 2);
      const leaderOf = async () => (await cluster.client.partitions(topic))[partition].leader;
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
    const hasLogged = trial.teams[0].watchLogs();
    trial.registry.goDown();
    await trial.evolve();
    await trial.teams[0].until('workers to wait for the registry', () =>
      hasLogged('cannot reach the schema registry'),
    );
    trial.registry.comeBack();
  },
};
