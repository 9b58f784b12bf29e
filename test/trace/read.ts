import { createHash } from 'node:crypto';
import { vi } from 'vitest';
import { wordingOf } from '../../src/base/errors.ts';
import { parseOptions } from '../../src/base/options.ts';
import { forShell } from '../../src/base/spelling.ts';
import { openTrace } from '../../src/trace/open.ts';
import { TRACE_OPTIONS } from '../../src/trace/options.ts';
import { scratchFile } from '../support/files.ts';

export const lines = (...rows) => `${rows.join('\n')}\n`;

export async function readPaths(paths, options = {}) {
  const trace = await openTrace(paths, parseOptions('read', TRACE_OPTIONS, options));
  const events = [];
  for await (const { length, keys, kinds, times, sizes, ttls } of trace.batches()) {
    for (let index = 0; index < length; index++) {
      const op = ['get', 'update', 'pass'][kinds[index]];
      events.push({ op, number: keys[index], time: times?.[index], size: sizes?.[index], ttl: ttls?.[index] });
    }
  }
  for (const event of events) event.key = trace.keyName(event.number);
  const warm = events.splice(0, trace.hints().warmRequests ?? 0);
  const column = (name) => events.map((event) => event[name]);
  return {
    events,
    warm,
    evidence: Object.fromEntries(events.map(({ key, number }) => [key, trace.evidenceOf(number)])),
    /** Each event as `get key`, `update key` or `pass key`. */
    story: events.map(({ op, key }) => `${op} ${key}`),
    keys: column('key'),
    times: column('time'),
    sizes: column('size'),
    ttls: column('ttl'),
    summary: trace.summary(),
    reading: trace.reading(),
    file: trace.reading().files[0],
    warnings: trace.warnings().join('\n'),
  };
}

/** All that a long trace says, with its events and their keys' names as a hash. */
export async function digestOf(paths, options = {}, threads = 1) {
  const trace = await openTrace([paths].flat(), { ...parseOptions('read', TRACE_OPTIONS, options), threads });
  const hashes = { keys: '', kinds: '', times: '', sizes: '', ttls: '', names: '' };
  for (const name in hashes) hashes[name] = createHash('sha1');
  let named = 0;
  for await (const batch of trace.batches()) {
    for (const name in hashes) hashes[name].update(batch[name]?.slice(0, batch.length) ?? '');
    for (; named < batch.keyLimit; named++) hashes.names.update(`${trace.keyName(named)} ${trace.evidenceOf(named)}\n`);
  }
  return {
    ...Object.fromEntries(Object.entries(hashes).map(([name, hash]) => [name, hash.digest('hex')])),
    summary: trace.summary(),
    reading: trace.reading(),
    hints: trace.hints(),
    refusals: trace.refusals?.(),
    warnings: trace.warnings(),
  };
}

/** Reads as a Node with no WebAssembly does. */
export async function plainly(reading) {
  vi.stubGlobal('WebAssembly', undefined);
  try {
    return await reading();
  } finally {
    vi.unstubAllGlobals();
  }
}

/** Reads one file's content, or several files'. */
export function read(content, options) {
  return readPaths(
    [content].flat().map((each) => scratchFile(each)),
    options,
  );
}

/** The message, as a shell shows it, of the `InputError` that a promise rejects with. */
export async function refusal(promise) {
  const error = await promise.then(
    () => new Error('It was accepted.'),
    (reason) => reason,
  );
  if (error.name !== 'InputError') throw error;
  return forShell(wordingOf(error));
}

export function oracleGeneral(records) {
  const bytes = Buffer.alloc(records.length * 24);
  for (const [index, [time, id, size]] of records.entries()) {
    bytes.writeUInt32LE(time, index * 24);
    bytes.writeBigUInt64LE(BigInt(id), index * 24 + 4);
    bytes.writeUInt32LE(size, index * 24 + 12);
    bytes.writeBigInt64LE(-1n, index * 24 + 16);
  }
  return bytes;
}

/** A zstd frame of raw blocks (RFC 8878), with a window of 128 KiB. */
export function zstdFrame(content, blockBytes = 1000) {
  const bytes = Buffer.from(content);
  const parts = [Buffer.from('28b52ffd0038', 'hex')];
  for (let at = 0; at < bytes.length; at += blockBytes) {
    const block = bytes.subarray(at, at + blockBytes);
    const header = Buffer.alloc(3);
    header.writeUIntLE((block.length << 3) | Number(at + blockBytes >= bytes.length), 0, 3);
    parts.push(header, block);
  }
  return Buffer.concat(parts);
}

/** A line of a Combined log, at this many seconds past a minute. */
export function combined(second, request, status, size) {
  const time = `10/Oct/2023:13:55:${String(second).padStart(2, '0')} -0700`;
  return `192.0.2.1 - - [${time}] "${request} HTTP/1.1" ${status} ${size} "-" "Agent/1.0 (a; b)"`;
}
