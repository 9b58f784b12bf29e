import { InputError } from '../../base/errors.ts';
import { type Given, type Option, type OptionTable, parseFunction, parseOptions } from '../../base/options.ts';
import { quote } from '../../base/text.ts';
import type { CacheKey } from '../storage/keys.ts';
import type { LoadContext, Revalidation } from './origin.ts';

interface HttpHooks<Key, Body> {
  readonly url: (key: Key) => string | URL;
  /** Reads a successful response. Default: as JSON. */
  readonly read?: (response: Response) => Body | Promise<Body>;
}

const HOOKS = {
  url: { parse: parseFunction },
  read: { parse: parseFunction },
} satisfies Record<keyof HttpHooks<never, never>, Option>;

function parseHeaders(value: Readonly<Record<string, string>>, name: string): typeof value {
  if (typeof value === 'object') return value;
  throw new InputError(`${name}: ${quote(value)} is not of type object.`);
}

const OPTIONS = {
  /** Sent with every request. */
  headers: { parse: parseHeaders },
  /** Default: the global one. */
  fetch: { parse: parseFunction<typeof fetch> },
} satisfies OptionTable;

export interface HttpOriginOptions<Key, Body> extends HttpHooks<Key, Body>, Given<typeof OPTIONS> {}

/** A response's body, and the validators that came with it. */
export interface HttpCopy<Body> {
  readonly body: Body;
  readonly etag?: string;
  readonly lastModified?: string;
}

export interface HttpOrigin<Key, Body> {
  readonly load: (key: Key, context: LoadContext) => Promise<HttpCopy<Body> | undefined>;
  readonly revalidate: (
    key: Key,
    copy: HttpCopy<Body>,
    context: LoadContext,
  ) => Promise<Revalidation<HttpCopy<Body> | undefined>>;
}

/** `Last-Modified` counts whole seconds, so it cannot reveal a second change within the second of the response. */
function dependableDate(headers: Headers): string | undefined {
  const modified = headers.get('last-modified');
  return modified && Date.parse(modified) < Date.parse(headers.get('date') ?? '') ? modified : undefined;
}

function conditionOf({ etag, lastModified }: HttpCopy<unknown>): Record<string, string> {
  if (etag !== undefined) return { 'if-none-match': etag };
  return lastModified === undefined ? {} : { 'if-modified-since': lastModified };
}

/**
 * `load` and `revalidate` for an HTTP origin, using `ETag` or else `Last-Modified`. 404 and 410 are "not found".
 *
 * @example
 * const pages = await createCache({
 *   freshness: 'reactive',
 *   ...httpOrigin({ url: (id: string) => `${api}/pages/${encodeURIComponent(id)}` }),
 * });
 * const page = (await pages.get('7'))?.body;
 */
export function httpOrigin<Key extends CacheKey = string, Body = unknown>(
  options: HttpOriginOptions<Key, Body>,
): HttpOrigin<Key, Body> {
  const parsed = parseOptions('httpOrigin', { ...HOOKS, ...OPTIONS }, options);
  const { headers, fetch: send = fetch } = parsed;
  const { url, read = (response) => response.json() as Promise<Body> } = parsed as HttpHooks<Key, Body>;
  if (!url) throw new InputError('httpOrigin needs url, a function from a key to its address.');

  // Without `max-age=0`, a proxy on the way could answer from its own copy. With `no-cache`, which fetch would
  // add to a conditional request, Express never answers 304.
  const request = (key: Key, { signal }: LoadContext, condition = {}): Promise<Response> =>
    send(url(key), { headers: { 'cache-control': 'max-age=0', ...headers, ...condition }, signal });

  async function copyOf(key: Key, response: Response): Promise<HttpCopy<Body> | undefined> {
    if (response.ok) {
      const etag = response.headers.get('etag') ?? undefined;
      return { body: await read(response), etag, lastModified: dependableDate(response.headers) };
    }
    await response.body?.cancel();
    if (response.status === 404 || response.status === 410) return undefined;
    throw new Error(`The origin answered ${response.status} for the key ${quote(key)}.`);
  }

  return {
    load: async (key, context) => copyOf(key, await request(key, context)),
    async revalidate(key, copy, context) {
      const response = await request(key, context, conditionOf(copy));
      return response.status === 304 || { value: await copyOf(key, response) };
    },
  };
}
