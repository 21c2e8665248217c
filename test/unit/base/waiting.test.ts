import { firstSuccess } from '../../../src/base/async';
import { Backoff, LifetimeEnded, Lifetime, RetriableError } from '../../../src/base/lifetime';
import { SILENT } from '../../../src/base/log';

const never = () => new Promise<string>(() => {});
const failing = (message: string) => () => Promise.reject(new Error(message));

test('an attempt that hangs or fails is passed by the next, and no later one starts', async () => {
  const last = jest.fn(never);
  const attempts = [never, failing('down'), async () => 'answer', last];
  expect(await firstSuccess(attempts, 1, () => false)).toBe('answer');
  expect(last).not.toHaveBeenCalled();
});

test('a final error ends the attempts, and otherwise all errors come together', async () => {
  const attempts = [failing('one'), failing('two')];
  await expect(firstSuccess(attempts, 1000, () => true)).rejects.toMatchObject({
    errors: [{ message: 'one' }],
  });
  await expect(firstSuccess(attempts, 1000, () => false)).rejects.toMatchObject({
    errors: [{ message: 'one' }, { message: 'two' }],
  });
});

test('a retry ends with its lifetime, even while an attempt hangs', async () => {
  const lifetime = new Lifetime(SILENT);
  const retrying = lifetime.retry('wait', never);
  lifetime.end();
  await expect(retrying).rejects.toBeInstanceOf(LifetimeEnded);
});

test('pauses between attempts grow to between one and two seconds, as chance has it', async () => {
  const lastPause = async (chance: number) => {
    const lifetime = new Lifetime(SILENT);
    const sleep = jest.spyOn(lifetime, 'sleep').mockResolvedValue();
    const random = jest.spyOn(Math, 'random').mockReturnValue(chance);
    const backoff = new Backoff(lifetime, 'wait');
    for (let attempt = 0; attempt < 30; attempt++) await backoff.after(new RetriableError('DOWN', 'down'));
    random.mockRestore();
    return sleep.mock.lastCall![0];
  };
  expect([await lastPause(0), await lastPause(1)]).toEqual([2000, 1000]);
});
