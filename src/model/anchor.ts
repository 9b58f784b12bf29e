// Real traces are far from independent requests, mostly in ways that all policies and schemes share. So fitted figures
// are corrected by the fit's own error on the nearest configuration that LRU's curve counts exactly.
import { type FreshnessSpec, hasTtl, parseFreshness } from '../freshness/spec.ts';
import { oddsToShare } from './numeric.ts';
import type { Rates } from './traffic-model.ts';

const [REACTIVE, RENEW] = ['reactive', 'renew'].map((text) => parseFreshness(text));

/** LRU's figures under one scheme. */
export interface Anchor {
  readonly counted: Rates;
  readonly fitted: Rates;
}

/** The schemes on LRU's curve that are most like this one. `renew-top` lies between two. */
export function anchorSchemes(freshness: FreshnessSpec): FreshnessSpec[] {
  if (freshness.scheme === 'remove' || freshness.scheme === 'reactive') return [REACTIVE];
  if (freshness.scheme === 'renew') return [RENEW];
  if (freshness.scheme === 'renew-top') return [REACTIVE, RENEW];
  if (!hasTtl(freshness)) return [freshness];
  const { ttl } = freshness;
  return [{ text: `ttl-request:${freshness.text.split(':')[1]}`, scheme: 'ttl-request', ttl }];
}

/** Scales the odds, which keeps a share between 0 and 1. */
function corrected(share: number, counted: number, fitted: number): number {
  const odds = (value: number): number => value / (1 - Math.min(1, value));
  const result = oddsToShare((odds(share) * odds(counted)) / odds(fitted));
  return Number.isNaN(result) ? share : result;
}

function correctedBy(figures: Rates, { counted, fitted }: Anchor): Rates {
  const staleShare = ({ stale, hit }: Rates): number => (hit > 0 ? stale / hit : 0);
  const hit = corrected(figures.hit, counted.hit, fitted.hit);
  return {
    ...figures,
    hit,
    stale: hit * corrected(staleShare(figures), staleShare(counted), staleShare(fitted)),
    byteHit: figures.byteHit && corrected(figures.byteHit, counted.byteHit ?? 0, fitted.byteHit ?? 0),
    pushes: fitted.pushes > 0 ? (figures.pushes * counted.pushes) / fitted.pushes : figures.pushes,
  };
}

/** `anchors` are for `anchorSchemes`, in order. */
export function anchored(figures: Rates, freshness: FreshnessSpec, anchors: readonly Anchor[]): Rates {
  const [first, last = first] = anchors.map((anchor) => correctedBy(figures, anchor));
  const allPushes = anchors[anchors.length - 1].fitted.pushes;
  const renewedShare = allPushes > 0 ? Math.min(1, figures.pushes / allPushes) : 0;
  const between = (low: number, high: number): number => low + (high - low) * renewedShare;
  const hit = between(first.hit, last.hit);
  const byteHit = first.byteHit && between(first.byteHit, last.byteHit ?? 0);
  const revalidates = freshness.scheme === 'reactive';
  return { ...last, hit, byteHit, wait: revalidates ? 1 : 1 - hit, signals: revalidates ? hit : figures.signals };
}
