// Events as the bytes of a trace file.
import { withRoom } from '../base/arrays.ts';
import { REQUEST } from './batch.ts';
import type { Workload } from './workload.ts';

const CSV_TRACE_VERSION = 1;
const RECORD_BYTES = 24;

/** Our own format, the only one of the three that holds updates and TTLs. Times are to the microsecond. */
export async function* csvTrace(workload: Workload, thinned: boolean): AsyncIterable<string> {
  const { columns, keyName } = workload;
  yield `# unstale trace, version ${CSV_TRACE_VERSION}\n${thinned ? '# updates: thinned\n' : ''}`;
  yield `time,op,key${columns.sizes ? ',size' : ''}${columns.ttls ? ',ttl' : ''}\n`;
  for await (const { length, keys, kinds, times, sizes, ttls } of workload.batches()) {
    let text = '';
    for (let index = 0; index < length; index++) {
      const time = (times as Float64Array)[index].toFixed(6);
      text += `${time},${kinds[index] === REQUEST ? 'get' : 'update'},${keyName(keys[index])}`;
      if (sizes) text += `,${sizes[index] || ''}`;
      if (ttls) text += `,${Number.isFinite(ttls[index]) ? ttls[index] : ''}`;
      text += '\n';
    }
    yield text;
  }
}

export async function* keyLines(workload: Workload): AsyncIterable<string> {
  for await (const { length, keys } of workload.batches()) {
    let text = '';
    for (let index = 0; index < length; index++) text += `${workload.keyName(keys[index])}\n`;
    yield text;
  }
}

/** For each request, the position from 1 of the next one for its key, or 0. */
async function nextPositions(workload: Workload): Promise<Uint32Array> {
  let following = new Uint32Array(0);
  let latest = new Uint32Array(0);
  let position = 0;
  for await (const { length, keyLimit, keys } of workload.batches()) {
    following = withRoom(following, position + length + 1);
    latest = withRoom(latest, keyLimit);
    for (let index = 0; index < length; index++) {
      following[latest[keys[index]]] = ++position;
      latest[keys[index]] = position;
    }
  }
  return following;
}

/** libCacheSim's binary format. Each record names its key's next request, so the workload is drawn twice. */
export async function* oracleGeneralTrace(workload: Workload): AsyncIterable<Uint8Array> {
  const following = await nextPositions(workload);
  let position = 0;
  for await (const { length, keys, times, sizes } of workload.batches()) {
    const records = new DataView(new ArrayBuffer(length * RECORD_BYTES));
    for (let index = 0, at = 0; index < length; index++, at += RECORD_BYTES) {
      const next = following[++position];
      records.setUint32(at, (times as Float64Array)[index], true);
      records.setUint32(at + 4, Number(workload.keyName(keys[index])), true);
      records.setUint32(at + 12, Math.min(sizes?.[index] || 1, 2 ** 32 - 1), true);
      records.setUint32(at + 16, next || -1, true);
      records.setInt32(at + 20, next ? 0 : -1, true);
    }
    yield new Uint8Array(records.buffer);
  }
}
