import type { Claim } from '../claims.ts';
import { type Charts, descending, gains, seriesOf, underEach, valuesOf } from '../evidence.ts';

export const PRIVILEGED_FIRST = 'LFRU, privileged first';

const FILL_READINGS = { 'unprivileged fills first': 'LFRU', 'privileged fills first': PRIVILEGED_FIRST };

const WHY_BEHIND =
  'As printed, LFRU promotes nothing on a hit, so its privileged partitions keep much of what first filled them, and its window of 9,604 requests is too short to rank thousands of entries. Our lfru promotes and sizes its window to the cache; it is drawn, but not judged.';

export function figure6([chart]: Charts): Claim[] {
  const readings = underEach(FILL_READINGS, (lfru) => {
    const points = seriesOf(chart, lfru).points.filter(({ x }) => x > 0);
    return { always: [points.filter(({ x, y }) => y > x).length - points.length / 2] };
  });
  return [{ says: 'Most routers are forwarded more requests than the estimate says', readings }];
}

export function figure7([chart]: Charts): Claim[] {
  const wlfu = valuesOf(chart, 'WLFU, Eq. 10', 'paper');
  return [
    { says: "WLFU's window is longer than LFRU's", always: descending(wlfu, valuesOf(chart, 'LFRU, Eq. 18', 'paper')) },
    { says: "WLFU's window grows with the cache", always: descending(wlfu.slice(1), wlfu) },
  ];
}

export function figure8([chart]: Charts): Claim[] {
  const leads = (lfru: string, rival: string): number[] => gains(valuesOf(chart, lfru), valuesOf(chart, rival));
  return [
    {
      says: 'LFRU hits more than LRU and Random',
      readings: underEach(FILL_READINGS, (lfru) => ({ always: [...leads(lfru, 'LRU'), ...leads(lfru, 'Random')] })),
      why: WHY_BEHIND,
    },
    {
      says: 'LFRU is close to WLFU and LFU, read as within 10%',
      readings: underEach(FILL_READINGS, (lfru) => ({ always: leads(lfru, 'WLFU and LFU').map((gain) => gain + 0.1) })),
      why: WHY_BEHIND,
    },
  ];
}

export function figure9([, steep]: Charts): Claim[] {
  const readings = underEach(FILL_READINGS, (lfru) => ({
    always: descending(valuesOf(steep, lfru), valuesOf(steep, 'WLFU')),
  }));
  const why =
    "With the window of Eq. 10, WLFU counts every request, and no policy that learns from independent requests does better. The chart also shows WLFU held to LFRU's window, which the paper does not describe.";
  return [{ says: 'At Zipf 1.2, LFRU hits more than WLFU', readings, why }];
}
