// The requests that open a connection.
import { api, type ApiName } from '../api';
import { array, int16, string, structs } from '../fields';

export const ApiVersions = api(
  { key: 18, name: 'ApiVersions', versions: [0, 0] },
  {},
  { error: int16, apis: structs({ key: int16, min: int16, max: int16 }) },
);

export const SaslHandshake = api(
  { key: 17, name: 'SaslHandshake', versions: [1, 1] },
  { mechanism: string },
  { error: int16, mechanisms: array(string) },
);

/** Only the versions are declared, since kafkajs encodes this request. */
export const SaslAuthenticate: ApiName = { key: 36, name: 'SaslAuthenticate', versions: [0, 1] };
