// Preloaded into a worker, this breaks it on purpose: offsets are committed before their records are written.
const { setTimeout: sleep } = require('node:timers/promises');
const { isMainThread } = require('node:worker_threads');

if (isMainThread) {
  const { Delivery } = require('../../dist/src/runner/delivery');
  const { write } = Delivery.prototype;
  Delivery.prototype.write = async function ({ batches, reached }) {
    await write.call(this, { batches: [], reached });
    await this.commit();
    for (const { topic } of batches) console.error(`committed, and not yet written to ${topic}.`);
    await sleep(1000);
    return write.call(this, { batches, reached: [] });
  };
}
