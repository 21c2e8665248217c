// On a fresh clone Jest knows no timings. Files that take long, or mostly wait, must not be left for the end.
const { basename } = require('node:path');
const Sequencer = require('@jest/test-sequencer').default;

/** In the order in which they start. The two that run a cluster of brokers are apart, to spread the load. */
const SLOWEST = [
  'faults',
  'deleted-topics',
  'other-brokers',
  'quotas',
  'fetch-sessions',
  'security',
  'run',
  'brokers',
  'scale-out',
  'package',
  'connect-api',
];

function rankOf({ path }) {
  const rank = SLOWEST.indexOf(basename(path, '.test.ts'));
  return rank === -1 ? SLOWEST.length : rank;
}

module.exports = class extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
};
