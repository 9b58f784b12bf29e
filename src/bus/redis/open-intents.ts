import type { Connection } from './connection.ts';

const PAGE_BYTES = 1_000_000;
const FIRST_PAGE = 32;
const LARGEST_PAGE = 1000;

/**
 * Reads the entries of the open intents in pages, when there are too many for one script. A scan finds every intent
 * that stays open throughout. One that opens or closes meanwhile does so in the log, which the instance applies next.
 */
export async function scanIntents(connection: Connection, key: string): Promise<string[]> {
  const bodies = new Map<string, string>();
  let [cursor, count] = ['0', FIRST_PAGE];
  do {
    const [next, page] = (await connection.send(['HSCAN', key, cursor, 'COUNT', String(count)])) as [string, string[]];
    let bytes = 1;
    for (let at = 0; at < page.length; at += 2) {
      if (page[at] !== '') bodies.set(page[at], page[at + 1]);
      bytes += page[at + 1].length;
    }
    cursor = next;
    count = Math.ceil(Math.min((count * PAGE_BYTES) / bytes, count * 4, LARGEST_PAGE));
  } while (cursor !== '0');
  return [...bodies.values()];
}
