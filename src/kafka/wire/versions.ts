import { TidemillError } from '../../base/errors';
import { addressText, type Address } from '../config';
import type { ApiName } from './api';

export const UNSUPPORTED_VERSION = 'UNSUPPORTED_VERSION';

interface VersionRange {
  readonly key: number;
  readonly min: number;
  readonly max: number;
}

/** The versions of each request that one broker accepts. */
export class BrokerVersions {
  private readonly ranges: ReadonlyMap<number, VersionRange>;

  constructor(
    private readonly address: Address,
    ranges: readonly VersionRange[],
  ) {
    this.ranges = new Map(ranges.map((range) => [range.key, range]));
  }

  /** The highest version that both sides have, or -1. */
  highestShared({ key, versions: [lowest, highest] }: ApiName): number {
    const { min, max } = this.ranges.get(key) ?? { min: 0, max: -1 };
    const version = Math.min(highest, max);
    return version >= Math.max(lowest, min) ? version : -1;
  }

  choose(api: ApiName): number {
    const version = this.highestShared(api);
    if (version < 0) this.refuse(api, `Tidemill needs ${api.name} ${rangeText(...api.versions)}`);
    return version;
  }

  /** `feature` is what needs that version, in the user's words. */
  require(api: ApiName, version: number, feature: string): void {
    if (this.highestShared(api) < version) this.refuse(api, `${feature} (${api.name} v${version})`);
  }

  private refuse({ key, name }: ApiName, need: string): never {
    const range = this.ranges.get(key);
    const offer = range ? `only ${rangeText(range.min, range.max)}` : `no ${name} request`;
    throw new TidemillError(
      UNSUPPORTED_VERSION,
      `${need}, and the broker ${addressText(this.address)} has ${offer}`,
    );
  }
}

function rangeText(lowest: number, highest: number): string {
  return lowest === highest ? `v${lowest}` : `v${lowest} to v${highest}`;
}
