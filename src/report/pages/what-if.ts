// Where the what-if controls start, and how far their model can be trusted.

import type { PageData } from '../../analysis/page-data/page-data.ts';
import { formatCount, formatDuration, formatPercent } from '../../base/format.ts';
import { counted } from '../../base/text.ts';
import { hasTtl, parseFreshness } from '../../freshness/spec.ts';
import { ASSUMED_RATE } from '../../network/simulation/simulation.ts';
import type { WorkloadSummary } from '../../workload/workload.ts';
import { packTraffic } from '../packed-traffic.ts';
import { type Block, type Section, WHAT_IF_POLICIES, type WhatIf } from '../page.ts';
import { UNCHANGED, WhatIfModel } from '../what-if-model.ts';
import { type Row, renewedOf, sizeOf, ttlOf } from './rows.ts';

const MOST_CHECKED = 60;
/** A model is called close if its hit ratios are within two points of the replays', and its stale reads within a fifth. */
const CLOSE_HITS = 0.02;
const CLOSE_STALE = 0.2;
/** Fewer stale reads than this are mostly chance, so their error is measured against this share. */
const LEAST_STALE = 0.002;

export interface WhatIfStart {
  readonly workload: WorkloadSummary;
  readonly pageData: PageData;
  readonly leader: Row;
  /** Results for single caches. The model is checked against those that were replayed. */
  readonly rows: readonly Row[];
  readonly instances: number;
  readonly note?: string;
}

/** How far the fitted model is from the replays that it can be compared with. */
function fitNote(whatIf: WhatIf, rows: readonly Row[]): string {
  const predict = new WhatIfModel(whatIf).predictor(UNCHANGED);
  const comparable = rows.flatMap((row) => {
    const freshness = parseFreshness(row.freshness);
    const ownTtls = hasTtl(freshness) && freshness.ttl === 'given';
    return row.method === 'replay' && !ownTtls && !freshness.timer && WHAT_IF_POLICIES.includes(row.policy)
      ? [{ row, freshness }]
      : [];
  });
  const stride = Math.ceil(comparable.length / MOST_CHECKED);
  const gaps = comparable
    .filter((_, index) => index % stride === 0)
    .map(({ row, freshness }) => {
      const size = { amount: row.size, unit: row.sizeUnit };
      const { hit, stale } = predict({ policy: row.policy, size, freshness });
      const replayed = row.staleRatio ?? stale;
      const staleGap = Math.abs(stale - replayed) / Math.max(replayed, LEAST_STALE) / CLOSE_STALE;
      const hitGap = Math.abs(hit - row.hitRatio) / CLOSE_HITS;
      return staleGap > hitGap
        ? { row, gap: staleGap, figure: `${formatPercent(stale, 2)} stale reads`, actual: formatPercent(replayed, 2) }
        : { row, gap: hitGap, figure: `${formatPercent(hit)} hits`, actual: formatPercent(row.hitRatio) };
    });
  const fitted = 'They are fitted to the trace, whose bursts and trends they catch only in part.';
  if (gaps.length === 0) return `${fitted} Nothing here checks the fit, and it may be far off: replay what matters.`;
  const { row, gap, figure, actual } = gaps.reduce((widest, next) => (next.gap > widest.gap ? next : widest));
  const verdict = gap <= 1 ? 'The fit is close here' : 'The fit is loose here, so replay before you decide';
  const evidence = `it gives ${figure} for ${row.policy} with ${sizeOf(row)} and ${row.freshness}, where the trace gave ${actual}`;
  return `${fitted} ${verdict}. In the worst of ${counted(gaps.length, 'check')}, ${evidence}.`;
}

export function whatIfSection({ workload, pageData, leader, rows, instances, note }: WhatIfStart): Section[] {
  const { traffic, trace } = pageData;
  if (!traffic) return [];
  const ttl = [leader, ...rows].map(ttlOf).find((found) => found !== undefined && found.amount > 0);
  const modelled = WHAT_IF_POLICIES.includes(leader.policy);
  const whatIf: WhatIf = {
    traffic: packTraffic(traffic),
    observedSeconds: trace?.seconds,
    counted: trace?.counted.instances === instances ? trace.counted : undefined,
    instances,
    fetchTime: leader.fetchTime,
    policy: modelled ? leader.policy : 'lru',
    size: leader.size,
    sizeUnit: leader.sizeUnit,
    ttl: ttl ? ttl.amount / (ttl.unit === 'requests' ? traffic.rate / instances : 1) : 60,
    renewed: renewedOf(leader) ?? Math.ceil(Math.min(leader.size, workload.keys) / 5),
  };
  const sentences = [
    'These figures are predicted by equations that run in this page. They are not replays.',
    note,
    leader.fetchTime &&
      `A fetch takes ${formatDuration(leader.fetchTime)}. Where that is too long for the equations, a row is marked as rough: replay it.`,
    pageData.ttlVaries && 'Here each TTL is fixed, whereas in the results above it varies.',
    !modelled && `There is no model of ${leader.policy}, so this starts from lru.`,
    !workload.duration && `The trace has no times, so this assumes ${formatCount(ASSUMED_RATE)} requests a second.`,
    trace && fitNote(whatIf, rows),
  ];
  const blocks: Block[] = [
    { kind: 'note', text: sentences.filter(Boolean).join(' ') },
    { kind: 'what-if', ...whatIf },
  ];
  return [{ title: 'What if', blocks }];
}
