import { InputError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';

export type Address = { readonly host: string; readonly port: number } | { readonly path: string };

const LOOPBACK = '127.0.0.1';
/** A longer path would be cut short without a word. macOS allows the least. */
const LONGEST_SOCKET_PATH = 103;

/** Reads `HOST:PORT`, `[IPV6]:PORT`, a port on loopback, `unix:PATH`, or a path with a slash in it. */
export function parseAddress(value: string | number, option: string): Address {
  const text = String(value).trim();
  const path = /^unix:(?:\/\/)?(.+)$/.exec(text)?.[1] ?? (/^[^:]*\//.test(text) ? text : undefined);
  if (path !== undefined) {
    if (Buffer.byteLength(path) <= LONGEST_SOCKET_PATH) return { path };
    throw new InputError(`${option}: a socket's path may have ${LONGEST_SOCKET_PATH} bytes; choose a shorter one.`);
  }
  const match = /^(?:tcp:\/\/)?(?:(?:\[([^\]]+)\]|([\w.-]*)):)?(\d{1,5})$/.exec(text);
  if (match && Number(match[3]) <= 0xffff) return { host: match[1] || match[2] || LOOPBACK, port: Number(match[3]) };
  throw new InputError(`${option}: ${quote(value)} is not an address such as 127.0.0.1:7000 or unix:/tmp/ndn.sock.`);
}

/** An address to connect to. */
export function parsePeer(value: string | number, option: string): Address {
  const address = parseAddress(value, option);
  if ('path' in address || address.port > 0) return address;
  throw new InputError(`${option}: port 0 is only for listening; give the port that the other side printed.`);
}

export function formatAddress(address: Address): string {
  if ('path' in address) return `unix:${address.path}`;
  return `${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
}

export function isLoopback(ip: string): boolean {
  return ip === '::1' || /^(?:::ffff:)?127\./.test(ip);
}
