import { deriveSeed } from '../base/random.ts';
import { Freshness } from './freshness.ts';
import { Reactive, Remove, Renew, RenewKnownTop, RenewLearnedTop } from './invalidation.ts';
import type { FreshnessSpec } from './spec.ts';
import { TtlMiss, TtlPeriodic, TtlRequest, TtlShared } from './ttl.ts';
import { WithTimer } from './with-timer.ts';

export interface FreshnessContext {
  readonly seed: number;
  /** A key's popularity rank, from 0, where it is known in advance. */
  readonly rankOf?: (key: number) => number;
  /** The count that the caller has chosen for `renew-top:auto`. */
  readonly autoRenewed?: number;
}

function createSingle(spec: FreshnessSpec, { seed, rankOf, autoRenewed }: FreshnessContext): Freshness {
  switch (spec.scheme) {
    case 'none':
      return new Freshness();
    case 'ttl-miss':
      return new TtlMiss(spec.ttl);
    case 'ttl-request':
      return new TtlRequest(spec.ttl);
    case 'ttl-periodic':
      return new TtlPeriodic(spec.ttl, deriveSeed(seed, 'expiry phases'));
    case 'ttl-shared':
      return new TtlShared(spec.ttl);
    case 'reactive':
      return new Reactive();
    case 'remove':
      return new Remove();
    case 'renew':
      return new Renew();
    case 'renew-top': {
      const renewed = spec.renewed === 'auto' ? autoRenewed : spec.renewed;
      if (renewed === undefined) throw new Error('renew-top:auto was started before its count was chosen.');
      return rankOf ? new RenewKnownTop(renewed, rankOf) : new RenewLearnedTop(renewed);
    }
  }
}

/** The scheme for one cache. */
export function createFreshness(spec: FreshnessSpec, context: FreshnessContext): Freshness {
  const scheme = createSingle(spec, context);
  return spec.timer ? new WithTimer(scheme, createSingle({ text: spec.text, ...spec.timer }, context)) : scheme;
}
