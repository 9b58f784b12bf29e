import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import type { PolicySpec } from '../policy/catalog.ts';

/** The three choices that make a cache. */
export interface Configuration {
  readonly policy: PolicySpec;
  readonly size: Size;
  readonly freshness: FreshnessSpec;
}
