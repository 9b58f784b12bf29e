// The part of NFD's management that a producer needs: `rib/register` and `rib/unregister`.
import type { Face } from '../link/face.ts';
import { nackFrame } from '../translate.ts';
import {
  CONTROL_PARAMETERS,
  type ControlParameters,
  type ControlResponse,
  decodeControlParameters,
  encodeControlResponse,
} from '../wire/control.ts';
import type { Frame } from '../wire/frame.ts';
import { componentsOf, formatName, LOCALHOP, LOCALHOST, LONGEST_NAME, type Name, nameOf } from '../wire/name.ts';
import { createData } from '../wire/network-packets.ts';
import { type Element, MalformedPacket } from '../wire/tlv.ts';
import type { Fib } from './fib.ts';

const NFD = '\x08\x03nfd';
const COMMAND_PREFIXES = [LOCALHOST + NFD, LOCALHOP + NFD];
const RESERVED = [...COMMAND_PREFIXES, `${LOCALHOST}\x08\x07unstale`];
/** NFD keeps lower numbers for itself, and a client takes 0 for no face. */
const FIRST_FACE_ID = 256;
/** What NFD assumes where a command is silent: an application's route, with the flag ChildInherit. */
const DEFAULTS = { origin: 0, cost: 0, flags: 1 };

export function isManagement(name: Name): boolean {
  return COMMAND_PREFIXES.some((prefix) => name.startsWith(prefix));
}

export class Management {
  private readonly fib: Fib;
  private readonly log: (line: string) => void;

  constructor(fib: Fib, log: (line: string) => void) {
    this.fib = fib;
    this.log = log;
  }

  /** Like NFD as it is installed, it takes any signature from a local face, and none from another. */
  answer(face: Face, frame: Frame, name: Name, now: number): Frame {
    const [, , module, verb, parameters] = componentsOf(name);
    const command = verb ? formatName(nameOf([module, verb])) : '';
    const isKnown = command === '/rib/register' || command === '/rib/unregister';
    const isCommand = isKnown || command === '/rib/announce' || parameters?.value[0] === CONTROL_PARAMETERS;
    // Status datasets are not served.
    if (!isCommand || name.length > 2 * LONGEST_NAME) return nackFrame('no-route', frame);
    let response: ControlResponse;
    if (!face.local) response = { code: 403, text: 'commands are taken only from this machine' };
    else if (isKnown) response = this.run(face, command === '/rib/register', parameters, now);
    else response = { code: 501, text: 'only rib/register and rib/unregister are supported' };
    return { data: createData(name, encodeControlResponse(response)), pitToken: frame.pitToken };
  }

  private run(face: Face, registers: boolean, component: Element | undefined, now: number): ControlResponse {
    let given: ControlParameters;
    try {
      given = decodeControlParameters(component);
    } catch (error) {
      if (error instanceof MalformedPacket) return { code: 400, text: error.message };
      throw error;
    }
    const { name, origin = DEFAULTS.origin, cost = DEFAULTS.cost, flags = DEFAULTS.flags, expiration } = given;
    const faceId = face.id + FIRST_FACE_ID;
    if (given.faceId && given.faceId !== faceId) return { code: 403, text: 'a face may change only its own routes' };
    if (!registers) {
      if (this.fib.registrations.remove(name, face.id)) this.log(`face ${face.id} unregistered ${formatName(name)}`);
      return { code: 200, text: 'OK', body: { name, faceId, origin } };
    }
    const refusal = this.register(face, name, cost, now + (expiration ?? Number.POSITIVE_INFINITY) / 1000, now);
    if (refusal) this.log(`face ${face.id} cannot register ${formatName(name)}: ${refusal.text}`);
    return refusal ?? { code: 200, text: 'OK', body: { name, faceId, origin, cost, flags, expiration } };
  }

  private register(face: Face, prefix: Name, cost: number, expiry: number, now: number): ControlResponse | undefined {
    if (prefix.length > LONGEST_NAME) return { code: 414, text: `a prefix may have ${LONGEST_NAME} bytes` };
    if (RESERVED.some((name) => prefix.startsWith(name))) return { code: 403, text: 'the router answers it itself' };
    const owner = this.fib.ownerOf(prefix);
    if (owner) return { code: 403, text: `the route for ${formatName(owner.prefix)} leads to an upstream` };
    const outcome = this.fib.register(prefix, face.id, cost, expiry, now);
    if (outcome === 'full') return { code: 503, text: 'there is no room for another route' };
    if (outcome === 'added') this.log(`face ${face.id} registered ${formatName(prefix)}`);
    // A producer that is blocked in a write reads no Interests, so the router must never wait for it to read.
    face.waits = false;
    return undefined;
  }
}
