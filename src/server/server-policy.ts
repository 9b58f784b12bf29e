import { InputError } from '../base/errors.ts';
import { formatBytes } from '../base/format.ts';
import type { Parser } from '../base/options.ts';
import { parseBytes, parseDuration } from '../base/quantities.ts';
import { listed, quote } from '../base/text.ts';
import { splitPolicy } from '../policy/settings.ts';
import type { Server } from './server.ts';

/** Reads a server's policies, which are written as ours are: `lru:min_uses=2:inactive=1h`. */
export function policyParser(
  server: string,
  names: readonly string[],
  parsers: Readonly<Record<string, Parser<string, number>>> = {},
): Server['parsePolicy'] {
  const known = Object.keys(parsers);
  return (text, option) => {
    const { name, settings: given } = splitPolicy(text);
    if (!names.includes(name)) {
      throw new InputError(`${option}: ${server} has no policy ${quote(name)}; use ${listed(names, 'or')}.`);
    }
    const settings: Record<string, number> = {};
    for (const [setting, value] of given) {
      if (!known.includes(setting)) {
        const takes = known.length > 0 ? listed(known, 'and') : 'none';
        throw new InputError(`${option}: ${server}'s ${name} has no setting ${quote(setting)}. It takes ${takes}.`);
      }
      if (setting in settings) throw new InputError(`${option}: ${name} is given ${setting} twice; keep one.`);
      settings[setting] = parsers[setting](String(value), `${option} ${name}:${setting}`);
    }
    return { text: [name, ...given.map((pair) => pair.join('='))].join(':'), name, settings };
  };
}

export function secondsFrom(least: number): Parser<string, number> {
  return (value, name) => {
    const seconds = parseDuration(value, name);
    if (Number.isInteger(seconds) && seconds >= least) return seconds;
    throw new InputError(`${name}: ${quote(value)} is not a whole number of seconds from ${least} up.`);
  };
}

/** Reads `10m` as the servers do, as 10 MiB. */
export function bytesFrom(least: number): Parser<string, number> {
  return (value, name) => {
    const bytes = parseBytes(value.replace(/(?<=\d[kmg])$/, 'ib'), name);
    if (bytes >= least) return bytes;
    throw new InputError(`${name}: ${quote(value)} is too small; give at least ${formatBytes(least)}.`);
  };
}
