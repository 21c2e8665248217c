export default async function tearDown() {
  await (globalThis as { stopRig?: () => Promise<void> }).stopRig?.();
}
