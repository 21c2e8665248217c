import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { day, micros } from './avro';
import { ROOT } from './cli';
import { kafka, numbers, REGISTRY, Scene } from './scene';

/** A topic of three orders, and the variables that the examples read. Order 0 is empty. */
export async function ordersScene() {
  const scene = await Scene.open({
    schema: JSON.parse(readFileSync(join(ROOT, 'schemas/orders.avsc'), 'utf8')),
  });
  const common = {
    customer: 'c',
    sku: 's',
    country: 'US',
    amount: 1,
    order_date: day('2024-01-31'),
    days: 30,
    created_at: micros('2024-01-31T10:00Z'),
    note: null,
  };
  await scene.send(
    numbers(3).map((id) => ({ key: `k${id}`, value: scene.encode({ ...common, order_id: id, qty: id }) })),
  );
  return {
    scene,
    env: { ...process.env, KAFKA_BROKERS: kafka.brokers, REGISTRY_URL: REGISTRY, TOPIC: scene.input },
  };
}
