// `npm test` runs one seed for each level. HISTORY_SEEDS lists others, such as `17,100-299`.
import { LEVELS } from '../support/histories/history';
import { Trial } from '../support/histories/trial';
import { Random } from '../support/random';
import { numbers } from '../support/scene';

const SEEDS = (process.env.HISTORY_SEEDS ?? '0-3').split(',').flatMap((range) => {
  const [first, last = first] = range.split('-').map(Number);
  return numbers(last - first + 1, first);
});

test.each(SEEDS.map((seed) => [seed, LEVELS[seed % LEVELS.length]] as const))(
  'seed %i, under %s: the job never stops, no value changes, and the latest never goes back',
  (seed, level) => new Trial(new Random(seed), level).run(),
);
