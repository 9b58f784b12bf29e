// What a router and an origin have in common.
import { randomInt } from 'node:crypto';
import { InputError } from '../base/errors.ts';
import { countFrom, type OptionTable, oneOrMore, type Parser, parseFunction } from '../base/options.ts';
import { parseDuration, type Quantity } from '../base/quantities.ts';
import { type Address, parseAddress } from './link/address.ts';
import type { Face } from './link/face.ts';
import { nackFrame } from './translate.ts';
import type { Frame } from './wire/frame.ts';
import { LOCALHOST, LONGEST_NAME, parseName } from './wire/name.ts';
import { createData, type InterestPacket } from './wire/network-packets.ts';

/** The port that is registered for NDN, and the next. */
export const ROUTER_ADDRESS = '127.0.0.1:6363';
export const ORIGIN_ADDRESS = '127.0.0.1:6364';
export const STATS_NAME = '/localhost/unstale/stats';

export interface Service<Stats> {
  /** Where it listens, with the port that was taken: the first address, and all of them. */
  readonly address: string;
  readonly addresses: readonly string[];
  /** The counters, as `unstale ndn stats` prints them. */
  stats(): Stats;
  close(): Promise<void>;
}

export interface ServiceStats {
  readonly version: 1;
  /** Open connections. */
  readonly faces: number;
  readonly packetsIn: number;
  readonly packetsOut: number;
  readonly bytesIn: number;
  readonly bytesOut: number;
  /** Packets that found a send queue full. */
  readonly dropped: number;
  /** Packets that broke the format. */
  readonly malformed: number;
  /** Names that are in memory. */
  readonly names: number;
}

/** Seconds, from `least` up to an hour. */
export function periodFrom(least: number): Parser<Quantity, number> {
  return (value, name) => {
    const seconds = parseDuration(value, name);
    if (seconds >= least && seconds <= 3600) return seconds;
    throw new InputError(`${name}: give a duration from ${least * 1000}ms to 1h.`);
  };
}

function parseListen(value: string | number | readonly (string | number)[], name: string): Address[] {
  const addresses = oneOrMore(parseAddress)(value, name);
  if (addresses.length === 0) throw new InputError(`${name} is empty: give an address, such as 127.0.0.1:7000.`);
  return addresses;
}

/** Each service adds its own default. */
export const LISTEN = {
  parse: parseListen,
  value: 'address',
  help: 'HOST:PORT or unix:PATH; may be repeated',
  repeat: 'array',
} as const;

export const SERVICE_OPTIONS = {
  /** Connections that each address accepts. Default: 1,024. */
  maxFaces: { parse: countFrom(1), default: 1024, value: 'count', help: 'connections that each address accepts' },
  /** Above a round trip between the origin and its farthest router. Default: 250 ms. */
  retryAfter: {
    parse: periodFrom(0.01),
    default: '250ms',
    value: 'duration',
    help: 'above a round trip from the origin to its farthest router',
  },
  /** Hears of connections, changes and faults, a line at a time. */
  log: { parse: parseFunction<(line: string) => void>, default: (): void => {} },
} satisfies OptionTable;

/** A number that no other router or origin will draw, nor this one after a restart. */
export function uniqueId(): number {
  return randomInt(2 ** 48 - 1);
}

/** Deals with an Interest that no state machine should see, and returns whether this was one. */
export function intercept(face: Face, frame: Frame, interest: InterestPacket, stats: () => object): boolean {
  const { name } = interest;
  const isScoped = name.startsWith(LOCALHOST);
  if (name.length > LONGEST_NAME || (isScoped && !face.local)) face.send(nackFrame('no-route', frame));
  else if (isScoped && name === parseName(STATS_NAME, 'name')) {
    face.send({ data: createData(name, Buffer.from(JSON.stringify(stats()))), pitToken: frame.pitToken });
  } else return false;
  return true;
}
