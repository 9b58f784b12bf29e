// What a reading assumed or left out, in words.

import { InputError } from '../base/errors.ts';
import { formatCount, formatDuration, formatPercent } from '../base/format.ts';
import { named } from '../base/spelling.ts';
import { counted, listed, quote } from '../base/text.ts';
import type { Capture } from './events/capture.ts';
import type { EventMaker } from './events/event-maker.ts';
import { FILL_SECONDS } from './events/fills.ts';
import type { RowWriter } from './events/row-writer.ts';
import type { FileParser } from './formats/format.ts';
import type { FileReading, Reading, Unshareable } from './trace.ts';

const SKIPS_NAMED = 3;
/** With fewer requests, slow or unrepeated traffic is no sign of a misreading. */
const TELLING_REQUESTS = 50;
/** A silence of over an hour and over this share of a trace is pointed out. */
const GAP_SHARE = 0.8;
/** Fewer reads than this share move the hit ratio too little to mention. */
const UNPROVEN_SHARE = 0.01;
const HOUR = 3600;

export function fileWarnings(name: string, reading: FileReading, notes: readonly string[]): string[] {
  const { records, skipped, firstSkipped, newestFirst, disordered } = reading;
  const first = firstSkipped.slice(0, SKIPS_NAMED).map(({ line, reason }) => `line ${line} ${reason}`);
  const sentences = [
    ...notes,
    skipped > 0 &&
      `skipped ${formatCount(skipped)} of ${counted(records, 'line')}: ${first.join('; ')}${skipped > SKIPS_NAMED ? '; and more' : ''}.`,
    newestFirst && 'it runs newest first, and was read from its end.',
    disordered > 0 && `its times go out of order ${counted(disordered, 'time')}, so its lines were sorted.`,
  ];
  return sentences.filter((sentence) => sentence !== false).map((sentence) => `${name}: ${sentence}`);
}

function fillWarning(
  parsers: readonly FileParser[],
  { fills, changingSets, guessesMisses, capture }: EventMaker,
): string {
  if (!guessesMisses) {
    const split = `Took ${formatCount(changingSets)} of ${counted(fills + changingSets, 'set')} as updates`;
    return `${split}, since few follow a key's first read as fills would. --columns hit=NAME says which reads missed.`;
  }
  const soon = parsers[0].has.times ? `within ${FILL_SECONDS}s of` : 'next after';
  const miss = parsers.every(({ showsMisses }) => showsMisses) ? 'a miss' : 'a read of a new, deleted or expired key';
  const split = `Took ${formatCount(fills)} of ${counted(fills + changingSets, 'set')} as filling the cache, not as updates`;
  if (capture && !parsers[0].showsMisses)
    return `${split}: those that store the same value again, or answer a miss. --writes updates counts them all.`;
  return `${split}: adds, and sets ${soon} ${miss}. --writes updates counts them all.`;
}

function unprovenWarning(capture: Capture, writer: RowWriter): string | false {
  const { keys, reads, mostRead } = capture.unproven();
  if (reads < capture.reads * UNPROVEN_SHARE || reads === 0) return false;
  const least = formatPercent(Math.max(0, 1 - (capture.misses + reads) / capture.reads));
  const which = `${counted(keys, 'key')} that the capture never sets, such as ${quote(writer.keyName(mostRead))}`;
  return `Took ${counted(reads, 'read')} of ${which}, as hits. MONITOR shows no replies: if none of those keys exists, the server hit only ${least}. Compare keyspace_hits and keyspace_misses in INFO stats.`;
}

function changeWarning(changes: number, resizes: number): string {
  const signs = [resizes < changes && 'a new ETag or Last-Modified date', resizes > 0 && 'a lasting change in size'];
  return `Inferred ${counted(changes, 'update')} from ${signs.filter(Boolean).join(' or ')}. --writes ignore leaves all updates out.`;
}

/** Some of the URLs, and how many more there are. */
export function exampleUrls({ examples, keys }: Unshareable): string {
  const more = keys > examples.length ? [`${formatCount(keys - examples.length)} more`] : [];
  return listed([...examples.map(({ key }) => quote(key)), ...more], 'and');
}

export function sharingWarnings({ unshareable, heldAtStart }: Reading, allRequests: number): string[] {
  const passes = unshareable.reduce((sum, { requests }) => sum + requests, 0);
  const reasons = unshareable.map(
    (group) => `${group.description} (${formatCount(group.requests)}): ${exampleUrls(group)}`,
  );
  const sentences = [
    passes > 0 &&
      `No shared cache may answer ${counted(passes, 'request')} (${formatPercent(passes / allRequests)}), so they always miss. Why: ${reasons.join('; ')}. --share-all caches them anyway.`,
    heldAtStart > 0 &&
      `The server was warm: it already held ${counted(heldAtStart, 'key')}, so a replay loads those before it starts to count.`,
  ];
  return sentences.filter((sentence) => sentence !== false);
}

export function eventWarnings(parsers: readonly FileParser[], writer: RowWriter, events: EventMaker): string[] {
  const { requests, updates, duration, longestGap, changeDetector, batch } = events;
  const telling = requests >= TELLING_REQUESTS;
  const isSlow = telling && duration > requests + updates && parsers.some(({ timeUnitAssumed }) => timeUnitAssumed);
  const sentences = [
    events.sortsSets && fillWarning(parsers, events),
    events.capture !== undefined && unprovenWarning(events.capture, writer),
    changeDetector !== undefined &&
      changeDetector.changes > 0 &&
      changeWarning(changeDetector.changes, changeDetector.resizes),
    writer.manyHosts &&
      'The log has several hosts or devices, so each key begins with its own; --columns host=none drops it.',
    writer.lostTtls && "TTLs were left out, as the trace's first lines give none; to replay them, start it at one.",
    telling &&
      longestGap > Math.max(HOUR, duration * GAP_SHARE) &&
      `Nothing happens for ${formatDuration(longestGap)} of the trace's ${formatDuration(duration)}, which lowers every rate; look for a stray time or a missing file.`,
    telling &&
      duration === 0 &&
      batch.times !== undefined &&
      'Every line has the same time, so no TTL runs out and rates are unknown; give --columns time=none with --rate.',
    isSlow &&
      `Took the times as seconds, which makes the trace ${formatDuration(duration)} long; --time-unit sets another unit.`,
    telling &&
      batch.keyLimit === requests + updates &&
      'No key comes twice, so no cache can hit. Check the key column with unstale inspect.',
  ];
  return sentences.filter((sentence) => sentence !== false);
}

export function refuseNoRequests(names: readonly string[], { files, filtered }: Reading, writes: number): never {
  const ignored = files.reduce((sum, file) => sum + file.ignored, 0);
  let cause = 'give a trace with reads in it';
  if (ignored > 0) cause = `its ${counted(ignored, 'line')} show no read that a cache could answer`;
  if (writes > 0) cause = `it holds only writes, which ${named('writes', 'reads')} would replay as requests`;
  if (filtered > 0)
    cause = `${named('keyPrefix')} left out ${counted(filtered, 'line')}, so check it with unstale inspect`;
  throw new InputError(`${names.join(', ')}: there are no requests; ${cause}.`);
}
