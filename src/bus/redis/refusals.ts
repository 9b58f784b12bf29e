import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { PROTOCOL_VERSION } from '../../cache/coherence/bus.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import { warnOnce } from '../../cache/telemetry/warnings.ts';
import { NEWER_STATE } from './script.ts';

/** Redis 6 wraps these in a script's error, so they are looked for anywhere in the text. */
const PASSING =
  /\b(READONLY|LOADING|BUSY|MASTERDOWN|NOREPLICAS|OOM|MISCONF|CLUSTERDOWN|TRYAGAIN|cluster is down|non local key)\b/;
const REFUSED_BY_CODE = /^(NOAUTH|WRONGPASS|NOPERM|NOPROTO|WRONGTYPE|CROSSSLOT|DENIED)\b/;
const REFUSED_IN_WORDS =
  /^ERR .*(unknown|DB index|AUTH|password|script|ACL|not allowed|support|disabled|no such master|syntax)/i;
const BAD_TLS = /CERT|^UNABLE_TO_|^ERR_(TLS|SSL)_|^HOSTNAME_MISMATCH|^INVALID_(CA|PURPOSE)/;

/** A first attempt may fail from an outage or from a wrong address, which look alike. A demoted primary is a replica too. */
export function warnOfFailedStart(reason: string): void {
  const cause = /READONLY/.test(reason)
    ? "the server is a read-only replica, and the bus needs the primary's address"
    : reason;
  warnOnce(
    'UNSTALE_BUS_DOWN',
    `The Redis bus is down: ${cause}. The cache keeps trying, and serves no hits meanwhile.`,
  );
}

/** Turns a failure that waiting cannot mend into an `InputError` with its cause, and returns any other as it is. */
export function explain(cause: unknown, stateKey: string, routes: boolean): unknown {
  if (cause instanceof InputError) return cause;
  // A client wraps the error of its socket.
  const { code, originalError, socketError } = Object(cause);
  const reason = reasonOf(cause);
  const refusal = (message: string): Error => new InputError(message, { cause });
  if (BAD_TLS.test(String(code ?? (originalError ?? socketError)?.code))) {
    return refusal(
      `The TLS connection to Redis failed: ${reason.trim()}. Check the certificate and the client's settings.`,
    );
  }
  if (reason.includes(NEWER_STATE)) {
    const found = `${quote(stateKey)} in Redis is of a version above ${PROTOCOL_VERSION}`;
    return refusal(`${found}, written by a newer unstale; upgrade this one.`);
  }
  if (!routes && reason.startsWith('MOVED')) {
    return refusal(`This Redis is one node of a Redis Cluster (${reason}); give redisBus a Cluster client.`);
  }
  if (!routes && /^ERR unknown command .evalsha/i.test(reason)) {
    return refusal('This Redis runs no scripts. If it is a sentinel, give redisBus a Sentinel client.');
  }
  if (PASSING.test(reason) || !(REFUSED_BY_CODE.test(reason) || REFUSED_IN_WORDS.test(reason))) return cause;
  return refusal(`Redis refused the bus: ${reason}.`);
}
