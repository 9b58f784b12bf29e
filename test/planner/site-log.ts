import { Random } from '../../src/base/random.ts';
import { scratchFile } from '../support/files.ts';

/**
 * A JSON access log with one request every `gap` seconds. Each page is `[weight, line]`, where `line` gets a number
 * below `count`, the time and the client, and gives a URL or the line's own fields.
 */
export function siteLog(pages, { requests = 4000, gap = 1, seed = 1 } = {}) {
  const random = new Random(seed, 'site');
  const deck = pages.flatMap((page) => Array(page[0]).fill(page));
  const lines = Array.from({ length: requests }, (_, index) => {
    const [, line, count = 5] = deck[random.below(deck.length)];
    const [time, client] = [index * gap, random.below(20)];
    const given = line(random.below(count), time, client);
    const fields = typeof given === 'string' ? { request_uri: given } : given;
    const usual = { remote_addr: `192.0.2.${client}`, request_method: 'GET', status: 200, body_bytes_sent: 2000 };
    return JSON.stringify({ time_iso8601: new Date(17e11 + time * 1000).toISOString(), ...usual, ...fields });
  });
  return scratchFile(`${lines.join('\n')}\n`);
}

/** A page whose size changes every `period` seconds. */
export const changing = (url, period) => (number, time) => ({
  request_uri: url(number),
  body_bytes_sent: 3000 + 97 * Math.floor((time + number * 7) / period),
});

export const withHeaders = (url, cacheControl) => (number) => ({
  request_uri: url(number),
  sent_http_cache_control: typeof cacheControl === 'function' ? cacheControl(number) : cacheControl,
});

export const routeOf = ({ recommended }, pattern) => recommended.routes.find((route) => route.pattern === pattern);
export const cachedPatterns = ({ recommended }) =>
  recommended.routes.filter(({ cached }) => cached).map(({ pattern }) => pattern);
