import type { Size } from '../base/quantities.ts';
import type { FreshnessSpec } from '../freshness/spec.ts';
import { rounded } from './ladders.ts';
import type { Search } from './search.ts';
import type { PolicyChoice } from './trial.ts';

const EVEN_STEPS = 12;
const HALVINGS = 3;
/** The curve runs to this multiple of the chosen size. */
const REACH = 3;

/** Hit ratio against size for one policy. */
export interface Curve {
  readonly policy: string;
  readonly freshness: string;
  /** Whether the policy needs knowledge that no real cache has. */
  readonly isLimit: boolean;
  readonly points: readonly { readonly size: number; readonly hitRatio: number }[];
}

/** Even steps show a cliff wherever it is, and halvings the steep start. */
export function curveSizes({ amount, unit }: Size, keys: number): Size[] {
  const end = unit === 'entries' ? Math.max(amount, Math.min(keys, amount * REACH)) : amount * REACH;
  const step = end / EVEN_STEPS;
  const even = Array.from({ length: EVEN_STEPS - 1 }, (_, index) => step * (index + 1));
  const halved = Array.from({ length: HALVINGS }, (_, index) => step / 2 ** (index + 1));
  const inner = [...halved, ...even].map((size) => rounded(size, 2)).filter((size) => size < end);
  return [...new Set([...inner, amount, end])].sort((a, b) => a - b).map((size) => ({ amount: size, unit }));
}

export async function measureCurve(
  { trials }: Search,
  policy: PolicyChoice,
  freshness: FreshnessSpec,
  sizes: readonly Size[],
): Promise<Curve> {
  const measured = await Promise.all(sizes.map((size) => trials.run(policy, size, freshness)));
  const points = measured.map(({ size, rates }) => ({ size: size.amount, hitRatio: rates.hits }));
  return { policy: policy.text, freshness: freshness.text, isLimit: policy.isLimit, points };
}
