import { formatCount, formatDuration, formatNumber } from '../base/format.ts';
import { counted, printable } from '../base/text.ts';
import type { WorkloadSummary } from './workload.ts';

/** Whether the workload says how keys change, even if it says that they never do. */
export function updatesKnown({ updates, updateInterval, catalogUpdates }: WorkloadSummary): boolean {
  return Boolean(updates) || updateInterval !== undefined || catalogUpdates === true;
}

/** A trace's count of updates, with a word on how sure it is. */
export function countUpdates({ updates = 0, updatesInferred, updatesAreLowerBound }: WorkloadSummary): string {
  const hedge = updatesAreLowerBound ? 'at least ' : 'about ';
  return `${updatesInferred && updates > 0 ? hedge : ''}${formatCount(updates)}`;
}

/** The workload in one line. */
export function describeWorkload(summary: WorkloadSummary): string {
  const { requests, keys, updates, updateInterval, duration } = summary;
  const parts: string[] = [];
  if (summary.source === 'trace') {
    parts.push(`${summary.files?.join(', ')}: ${formatCount(requests)} requests`);
    if (updates) parts.push(`${countUpdates(summary)} updates`);
    parts.push(counted(keys, 'key'), duration === null ? 'no times' : formatDuration(duration));
  } else {
    parts.push(`${summary.catalog ?? `Zipf ${summary.zipf}`}: ${formatCount(keys)} keys`);
    if (summary.zipfShift) parts.push(`shift ${summary.zipfShift}`);
    parts.push(`${formatNumber(summary.rate ?? 0)} requests a second`);
  }
  if (summary.turnover) parts.push(`turnover ${formatDuration(summary.turnover)}`);
  if (updateInterval !== undefined) parts.push(`updates ${updateInterval}`);
  return printable(parts.join(', '));
}
