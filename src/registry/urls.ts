// Apicurio serves its own API beside its Confluent-compatible one.
const COMPATIBLE_API = /\/apis\/ccompat\/v\d+$/;

export function isApicurio(url: string): boolean {
  return COMPATIBLE_API.test(url);
}

export function apicurioApiOf(url: string): string {
  return url.replace(COMPATIBLE_API, '/apis/registry/v2');
}
