// Events as the bytes of a trace file.

import { UPDATE } from '../workload/batch.ts';
import { NextRequests } from '../workload/next-requests.ts';
import type { Workload } from '../workload/workload.ts';
import { FIRST_LINE } from './version.ts';

const RECORD_BYTES = 24;

/** Our own format, the only one of the three that holds updates and TTLs. Times are to the microsecond. */
export async function* csvTrace(workload: Workload, thinned: boolean): AsyncIterable<string> {
  const { columns, keyName } = workload;
  yield `${FIRST_LINE}${thinned ? '# updates: thinned\n' : ''}`;
  yield `time,op,key${columns.sizes ? ',size' : ''}${columns.ttls ? ',ttl' : ''}\n`;
  for await (const { length, keys, kinds, times, sizes, ttls } of workload.batches()) {
    let text = '';
    for (let index = 0; index < length; index++) {
      const time = (times as Float64Array)[index].toFixed(6);
      text += `${time},${kinds[index] === UPDATE ? 'update' : 'get'},${keyName(keys[index])}`;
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

/** libCacheSim's binary format. Each record names its key's next request, so the workload is drawn twice. */
export async function* oracleGeneralTrace(workload: Workload): AsyncIterable<Uint8Array> {
  const following = new NextRequests(false);
  for await (const batch of workload.batches()) following.read(batch);
  let position = 0;
  for await (const { length, keys, times, sizes } of workload.batches()) {
    const records = new DataView(new ArrayBuffer(length * RECORD_BYTES));
    for (let index = 0, at = 0; index < length; index++, at += RECORD_BYTES) {
      const next = following.after(++position);
      const isLast = next === Number.POSITIVE_INFINITY;
      records.setUint32(at, (times as Float64Array)[index], true);
      records.setUint32(at + 4, Number(workload.keyName(keys[index])), true);
      records.setUint32(at + 12, Math.min(sizes?.[index] || 1, 2 ** 32 - 1), true);
      records.setUint32(at + 16, isLast ? -1 : next, true);
      records.setInt32(at + 20, isLast ? -1 : 0, true);
    }
    yield new Uint8Array(records.buffer);
  }
}
