// The decoder of `formats/oracle-general.ts`.
import { GROUP, ORACLE_DISORDERED, ORACLE_LATEST, ORACLE_START, TABLE_SIZE } from '../layout';
import { numberIds } from './id-table';

const RECORD_BYTES = 24;

/** Writes a piece's records as a packed batch. Returns how many ids the table then holds. */
export function decodeOracle(table: u32, start: i32, end: i32, batch: i32): u32 {
  const count = (end - start) / RECORD_BYTES;
  let size = load<u32>(table, TABLE_SIZE * 4);
  if (size === 0) store<f64>(ORACLE_START * 4, f64(load<u32>(start)));
  const first = i64(load<f64>(ORACLE_START * 4));
  let latest = i64(load<f64>(ORACLE_LATEST * 4));
  let disordered = 0;
  for (let index = 0, record = start; index < count; index++, record += RECORD_BYTES) {
    const time = i64(load<u32>(record)) - first;
    disordered += i32(time < latest);
    latest = max(latest, time);
    store<f64>(batch + index * 8, f64(latest));
    store<f64>(batch + (count + index) * 8, f64(load<u32>(record, 12)));
  }
  store<f64>(ORACLE_LATEST * 4, f64(latest));
  store<f64>(ORACLE_DISORDERED * 4, load<f64>(ORACLE_DISORDERED * 4) + disordered);
  const keys = batch + count * 16;
  // Every kind is 0, a request.
  memory.fill(keys + count * 4, 0, count);
  for (let done = 0; done < count; done += GROUP)
    size = numberIds(table, start + done * RECORD_BYTES + 4, RECORD_BYTES, min(GROUP, count - done), keys + done * 4);
  return size;
}
