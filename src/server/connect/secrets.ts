import type { Config } from '../cluster/configs';

export const HIDDEN = '[hidden]';
const SECRET_KEY =
  /password|passphrase|secret|token|credential|jaas|user\.info|(api|access|private|keystore)[._-]?key/i;

export function masked(config: Config): Config {
  const mask = (key: string, value: string): string =>
    SECRET_KEY.test(key) || (key !== 'sql' && key !== 'pipeline' && /\/\/[^/\s]*:[^/\s]*@/.test(value))
      ? HIDDEN
      : value;
  return Object.fromEntries(Object.entries(config).map(([key, value]) => [key, mask(key, value)]));
}
