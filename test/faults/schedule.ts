// Which faults a seed draws.
import { Random, times } from '../support/random';
import { numbers } from '../support/scene';
import { FAULTS } from './faults';
import { OPERATIONS } from './operations';

export const ALL_FAULTS = { ...FAULTS, ...OPERATIONS };
export const LONG_SEEDS = numbers(20, 1);
export const SHORT_SEED = 0;

const FAULTS_PER_SEED = 5;
const SHORT_FORM = [
  'kill -9 of a worker',
  'an input gets more partitions',
  'connections cut between a produce and its reply',
  'a static member is killed and restarted',
  'max.message.bytes is lowered and raised',
  'an input is deleted, and made anew at once',
  'connections cut between a commit and its reply',
  'kill -9 of the coordinator',
];

/** Seeds take turns at one shuffled list of all faults after another, so that each comes up as often. */
export function faultsFor(seed: number) {
  if (seed === SHORT_SEED) return SHORT_FORM;
  const names = Object.keys(ALL_FAULTS);
  return times(FAULTS_PER_SEED, (i) => {
    const turn = (seed - 1) * FAULTS_PER_SEED + i;
    return new Random(Math.floor(turn / names.length)).shuffled(names)[turn % names.length];
  });
}
