// Starts what the integration tests share. With TEST_KAFKA and TEST_REGISTRY set, it uses those instead.
import { startJavaClient } from './java-client';
import { archiveBrokerClasses, startKafka } from './kafka';
import { cleanUp, exitOnSignals } from './processes';
import { startRegistry } from './registry';

export default async function setUp() {
  const { env } = process;
  exitOnSignals();
  Object.assign(globalThis, { stopRig: cleanUp });
  const kafka = async () => {
    await archiveBrokerClasses();
    env.TEST_KAFKA ??= (await startKafka()).addresses.join();
    env.TEST_JAVA_CLIENT ??= await startJavaClient();
  };
  const registry = async () => (env.TEST_REGISTRY ??= await startRegistry());
  await Promise.all([kafka(), registry()]);
}
