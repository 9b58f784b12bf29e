// A client and a server that disagree about TLS only hang up or stay silent, as in an outage. So a first connection
// that does either is followed by a probe of the same address, which sends no credentials.
import { connect as connectPlain, type NetConnectOpts, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { InputError } from '../../base/errors.ts';
import { inTime } from '../../cache/coherence/deadline.ts';
import { reasonOf } from '../../cache/coherence/errors.ts';
import { realClock } from '../../cache/storage/clock.ts';

/** These three times are in milliseconds. */
const PATIENCE = 1500;
const SLOW_HANDSHAKE = 200;
/** A server that wants a client certificate says so after the handshake, and a write before then hides its alert. */
const ALERT_WAIT = 200;
/** Redis without TLS takes this for an unknown command. Any server with TLS takes it for the start of a handshake. */
const FALSE_HELLO = '\x16\x03\x01\x01\x01\x01\r\n';
const HUNG_UP = /ECONNRESET|EPIPE|closed unexpectedly|Connection is closed/;

export interface Endpoint {
  readonly host?: string;
  readonly port?: number;
  readonly path?: string;
  /** The client's TLS settings, if it uses TLS. */
  readonly tls?: ConnectionOptions;
}

/** The addresses that each client's settings have reached, and where a failure is therefore an outage. */
const reached = new WeakMap<object, Set<string>>();

/** The first thing that comes from a socket, as text or an error. */
function firstAnswer(socket: Socket): Promise<unknown> {
  const answer = new Promise((resolve) => {
    socket.unref().on('error', resolve).on('close', resolve);
    socket.on('data', (data) => resolve(String(data)));
  });
  return inTime(answer, realClock, PATIENCE)
    .catch(() => undefined)
    .finally(() => socket.destroy());
}

const isRedis = (answer: unknown): boolean => typeof answer === 'string' && /^(\+PONG|-[A-Z]+ )/.test(answer);
const isAlert = (answer: unknown): boolean => /^ERR_SSL_.*ALERT/.test(Object(answer).code);

async function refuseIfPlain({ host, port }: Endpoint): Promise<void> {
  const socket = connectPlain({ host, port } as NetConnectOpts);
  socket.write(FALSE_HELLO);
  if (!isRedis(await firstAnswer(socket))) return;
  throw new InputError(`Redis at ${host}:${port} does not use TLS; connect with redis://, or to its TLS port.`);
}

async function refuseIfTls({ host, port }: Endpoint): Promise<void> {
  // Only whether the server speaks TLS is in question, and not who it is.
  const socket = connectTls({ host, port, rejectUnauthorized: false }, () =>
    realClock.after(ALERT_WAIT, () => socket.destroyed || socket.write('PING\r\n')),
  );
  const answer = await firstAnswer(socket);
  if (!isRedis(answer) && !isAlert(answer)) return;
  throw new InputError(`Redis at ${host}:${port} needs TLS; connect with rediss://, or turn TLS on in the client.`);
}

async function refuseIfAlerted({ host, port, tls }: Endpoint): Promise<void> {
  const answer = await firstAnswer(connectTls({ host, port, ...tls }));
  if (isAlert(answer)) throw answer;
}

/** Settles as `opening` does, unless it finds that the client's TLS settings can never suit the server. */
export function checkingTls<Client>(opening: Promise<Client>, settings: object, given: Endpoint): Promise<Client> {
  const endpoint = { ...given, host: given.host ?? 'localhost', port: given.port ?? 6379 };
  const address = `${endpoint.host}:${endpoint.port}`;
  const addresses = reached.get(settings) ?? new Set();
  reached.set(settings, addresses);
  if (endpoint.path || addresses.has(address)) return opening;
  return new Promise((resolve, reject) => {
    const cancel = endpoint.tls && realClock.after(SLOW_HANDSHAKE, () => refuseIfPlain(endpoint).catch(reject));
    opening
      .finally(cancel)
      .then((client) => {
        addresses.add(address);
        resolve(client);
      })
      .catch(async (cause) => {
        if (HUNG_UP.test(reasonOf(cause))) await (endpoint.tls ? refuseIfAlerted : refuseIfTls)(endpoint);
        throw cause;
      })
      .catch(reject);
  });
}
