// What a router and an origin have in common.
import { randomInt } from 'node:crypto';
import { InputError } from '../base/errors.ts';
import { parseCount, parseDuration, type Quantity } from '../base/quantities.ts';
import { type Address, parseAddress } from './link/address.ts';
import type { Face } from './link/face.ts';
import { nackFrame } from './translate.ts';
import type { Frame } from './wire/frame.ts';
import { LONGEST_NAME, parseName } from './wire/name.ts';
import { createData, type InterestPacket } from './wire/network-packets.ts';

/** The port that is registered for NDN, and the next. */
export const ROUTER_PORT = 6363;
export const ORIGIN_PORT = 6364;
export const STATS_NAME = '/localhost/unstale/stats';
/** The encoded component `localhost`. No name that begins with it may leave the machine. */
const LOCALHOST = '\x08\x09localhost';

export interface ServiceOptions {
  /** `HOST:PORT`, a port on loopback or `unix:PATH`, or several. Port 0 takes a free one. */
  readonly listen?: string | number | readonly (string | number)[];
  /** Connections that each address accepts. Default: 1,024. */
  readonly maxFaces?: Quantity;
  /** Above a round trip between the origin and its farthest router. Default: 250 ms. */
  readonly retryAfter?: Quantity;
  /** Hears of connections, changes and faults, a line at a time. */
  readonly log?: (line: string) => void;
}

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
  /** Faces that were closed for a malformed packet. */
  readonly malformed: number;
  /** Names that are in memory. */
  readonly names: number;
}

export interface ServiceSettings {
  readonly listen: readonly Address[];
  readonly maxFaces: number;
  readonly retryAfter: number;
  readonly log: (line: string) => void;
}

/** Seconds, from `least` up to an hour. */
export function parsePeriod(value: Quantity, option: string, least: number): number {
  const seconds = parseDuration(value, option);
  if (seconds >= least && seconds <= 3600) return seconds;
  throw new InputError(`${option}: give a duration from ${least * 1000}ms to 1h.`);
}

export function parseService(options: ServiceOptions, defaultPort: number): ServiceSettings {
  const { listen = defaultPort, maxFaces = 1024, retryAfter = 0.25, log = () => {} } = options;
  return {
    listen: [listen].flat().map((address) => parseAddress(address, '--listen')),
    maxFaces: parseCount(maxFaces, '--max-faces'),
    retryAfter: parsePeriod(retryAfter, '--retry-after', 0.01),
    log,
  };
}

/** A number that no other router or origin will draw, nor this one after a restart. */
export function uniqueId(): number {
  return randomInt(2 ** 48 - 1);
}

/** Deals with an Interest that no state machine should see, and returns whether this was one. */
export function intercept(face: Face, frame: Frame, interest: InterestPacket, stats: () => object): boolean {
  const { name, hopLimit } = interest;
  if (hopLimit === 0) return true;
  if (name.length <= LONGEST_NAME && !name.startsWith(LOCALHOST)) return false;
  if (face.local && name === parseName(STATS_NAME, 'name')) {
    face.send({ data: createData(name, Buffer.from(JSON.stringify(stats()))), pitToken: frame.pitToken });
  } else face.send(nackFrame('no-route', frame));
  return true;
}
