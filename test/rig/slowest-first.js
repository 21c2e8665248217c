// On a fresh clone Jest knows no timings. These files take longest, so they must not be left for the end.
const Sequencer = require('@jest/test-sequencer').default;

const SLOWEST = ['faults.test', 'brokers.test', 'deleted-topics.test', 'security.test'];
const isSlow = ({ path }) => Number(SLOWEST.some((name) => path.endsWith(`${name}.ts`)));

module.exports = class extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
};
