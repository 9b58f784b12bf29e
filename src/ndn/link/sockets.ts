import { once } from 'node:events';
import { lstatSync, rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { type Address, formatAddress } from './address.ts';

const CONNECT_MS = 3000;
const REASONS: Record<string, string> = {
  EACCES: 'permission is denied, or its folder is missing',
  EADDRINUSE: 'it is in use',
  EADDRNOTAVAIL: 'it is not an address of this machine',
  ECONNREFUSED: 'nothing listens there',
  ECONNRESET: 'the connection was reset',
  ENOENT: 'there is no such socket',
  ENOTFOUND: 'there is no such host',
};

export function describeFailure(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return REASONS[code] ?? message;
}

export async function dial(address: Address, signal?: AbortSignal): Promise<Socket> {
  const socket = connect(address);
  const timer = setTimeout(() => socket.destroy(new Error('it does not answer')), CONNECT_MS);
  try {
    await once(socket, 'connect', { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** A process that was killed leaves its socket file behind. Any other file, and a socket in use, is left alone. */
async function removeIfStale(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return;
  try {
    (await dial({ path })).destroy();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') rmSync(path, { force: true });
  }
}

export async function listen(address: Address, accept: (socket: Socket) => void): Promise<Server> {
  const server = createServer(accept);
  try {
    if ('path' in address) await removeIfStale(address.path);
    await once(server.listen(address), 'listening');
    return server;
  } catch (error) {
    const reason = describeFailure(error);
    throw new InputError(
      `${named('listen')}: cannot listen on ${formatAddress(address)}: ${reason}; choose another address.`,
    );
  }
}

export function boundAddress(server: Server): Address {
  const bound = server.address() as AddressInfo | string;
  return typeof bound === 'string' ? { path: bound } : { host: bound.address, port: bound.port };
}
