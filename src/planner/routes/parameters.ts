// Query parameters that only split one response among many keys, each of which must miss once.
import { heaviest, type Usage } from './usage.ts';

/** Added by advertisers and analytics, or by a script to defeat caches. No origin reads them. */
const TRACKING =
  /^(utm_\w+|[gd]clid|[gw]braid|gad_source|fbclid|msclkid|yclid|ttclid|twclid|igshid|mc_[ce]id|_ga|_gl|_)$/i;
const NO_PAIRS: readonly string[] = [];
const MOST_TRIED = 20;
const MOST_NAMED = 5;
/** Sizes tell that a parameter changes nothing only if nearly all of this many keys agree. */
const LEAST_TWINS = 10;
const NEARLY_ALL = 0.95;
const LEAST_GAIN = 0.001;

export interface SplittingParameter {
  readonly name: string;
  /** The keys that would join another without it. */
  readonly extraKeys: number;
  /** Their first requests as a share of all: about the hits that ignoring it would gain. */
  readonly gain: number;
}

const nameOf = (pair: string): string => pair.split('=', 1)[0];

/** `counts` says which keys are cached. */
export function splittingParameters(usage: Usage, counts: (key: number) => boolean): SplittingParameter[] {
  const { requests, passes, sizes, keyName, total } = usage;
  const urls: { key: number; base: string; pairs: readonly string[] }[] = [];
  for (let key = 0; key < requests.length; key++) {
    if (requests[key] === passes[key] || !counts(key)) continue;
    const url = keyName(key);
    const query = url.indexOf('?');
    urls.push(
      query < 0
        ? { key, base: url, pairs: NO_PAIRS }
        : { key, base: url.slice(0, query), pairs: url.slice(query + 1).split('&') },
    );
  }
  const queried = new Set(urls.filter(({ pairs }) => pairs.length > 0).map(({ base }) => base));
  const related = urls.filter(({ base }) => queried.has(base));
  // Tracking parameters come in sets, and dropping one of a set joins nothing.
  const familyOf = (pair: string): string => (/^utm_/i.test(pair) ? 'utm_*' : nameOf(pair));
  const names = heaviest(
    related.flatMap(({ pairs }) => pairs),
    familyOf,
    () => 1,
  );

  const found = names.slice(0, MOST_TRIED).flatMap(({ name }) => {
    const firstSizes = new Map<string, number>();
    let [extraKeys, alike] = [0, 0];
    for (const { key, base, pairs } of related) {
      const without = `${base}?${pairs.filter((pair) => familyOf(pair) !== name).join('&')}`;
      const size = firstSizes.get(without);
      if (size === undefined) firstSizes.set(without, sizes[key]);
      else extraKeys++;
      if (size && size === sizes[key]) alike++;
    }
    const isIdle = name === 'utm_*' || TRACKING.test(name) || (alike >= LEAST_TWINS && alike >= extraKeys * NEARLY_ALL);
    return isIdle && extraKeys >= total * LEAST_GAIN ? [{ name, extraKeys, gain: extraKeys / total }] : [];
  });
  return found.sort((a, b) => b.extraKeys - a.extraKeys).slice(0, MOST_NAMED);
}
