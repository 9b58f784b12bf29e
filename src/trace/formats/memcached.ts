// The output of memcached's `watch fetchers mutations deletions`: ts=1700000000.5 gid=7 type=item_get key=a status=found
import { LF } from '../bytes/ascii.ts';
import { textChunks } from '../bytes/encoding.ts';
import { feedLines } from '../bytes/lines.ts';
import { CHANGE, DELETE, FILL, HIT, IGNORED, MISS, SET } from '../events/actions.ts';
import type { RowWriter } from '../events/row-writer.ts';
import { NO_TTL } from '../events/rows.ts';
import type { ReadOptions } from '../options.ts';
import { type RecordCounts, RecordReader, refuseColumns } from '../records.ts';
import { linesMatch, type TextSample } from '../sample.ts';
import type { FileParser } from './format.ts';

const LINE =
  /^\s*ts=(\d{1,10})\.(\d{1,6}) gid=\d+ type=(\w+)(?: key=(\S+))?(?: status=(\w+))?(?: cmd=(\w+))?(?: ttl=(\d{1,10}))?(?:.*? cfd=(\d+))?(?:.*? size=(\d{1,10}))?/;
const DROPPED = 'memcached left out some lines, because its watcher fell behind.';

function actionOf(type: string, status: string | undefined, command: string | undefined): number {
  if (type === 'item_get') return status === 'found' ? HIT : MISS;
  if (type === 'deleted') return DELETE;
  if (type !== 'item_store' || status !== 'stored') return IGNORED;
  return command === 'add' ? FILL : command === 'set' ? SET : CHANGE;
}

class WatchReader extends RecordReader {
  private readonly writer: RowWriter;
  private readonly counts: RecordCounts;

  constructor(writer: RowWriter, counts: RecordCounts) {
    super();
    this.writer = writer;
    this.counts = counts;
  }

  protected record(bytes: Buffer, start: number): number {
    const end = bytes.indexOf(LF, start);
    const line = bytes.toString('latin1', start, end);
    const fields = LINE.exec(line);
    if (fields) this.take(fields);
    else if (/^\[?skipped\b/.test(line)) this.counts.warnings.add(DROPPED);
    else if (!/^(OK|watch .*|#.*)?\s*$/.test(line)) {
      this.counts.records++;
      this.counts.skip(this.line, 'has no ts, gid and type', bytes, start);
    }
    return end + 1;
  }

  private take([, seconds, microseconds, type, key, status, command, ttl, client, size]: RegExpExecArray): void {
    const { writer, counts } = this;
    const action = key ? actionOf(type, status, command) : IGNORED;
    counts.records++;
    if (action === IGNORED) {
      counts.ignored++;
      return;
    }
    // memcached prints its microseconds with no leading zeros, so `.5` is 5 of them.
    writer.setTime({ seconds: Number(seconds), nanoseconds: Number(microseconds) * 1000 });
    writer.client = Number(client ?? 0);
    writer.size = /^(ap|pre)pend$/.test(command ?? '') ? 0 : Number(size ?? 0);
    writer.ttl = ttl === undefined ? NO_TTL : Number(ttl) || Number.POSITIVE_INFINITY;
    const decoded = key.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    writer.add(action, Buffer.from(decoded, 'latin1'), 0, decoded.length);
  }
}

export function recognises(sample: TextSample): boolean {
  return linesMatch(sample, LINE);
}

export function open({ input, text }: TextSample, options: ReadOptions): FileParser {
  refuseColumns(input.name, 'memcached', options);
  return {
    format: 'memcached',
    columns: {},
    timeFormat: 'epoch seconds',
    has: { times: true, sizes: / size=[1-9]/.test(text), ttls: / cmd=\w+ ttl=[1-9]/.test(text) },
    watchesCache: true,
    showsMisses: true,
    parse: (writer, counts) => feedLines(input.name, textChunks(input), new WatchReader(writer, counts)),
  };
}
