import { InputError } from '../../base/errors.ts';
import { oneOrMore } from '../../base/options.ts';
import { quote } from '../../base/text.ts';
import { type Address, formatAddress, parsePeer } from '../link/address.ts';
import { formatName, type Name, parseName } from '../wire/name.ts';

export const MOST_ROUTES = 1024;

/** A connection that the router keeps open. Routes to one address share it. */
export interface Upstream {
  readonly address: Address;
  /** Undefined while it is down. */
  face: number | undefined;
}

export interface Route {
  readonly id: number;
  readonly prefix: Name;
  readonly upstream: Pick<Upstream, 'face'>;
  /** It leads to a producer that has registered prefixes, and speaks plain NDN. */
  readonly registered?: boolean;
}

interface ConfiguredRoute {
  readonly prefix: Name;
  readonly address: Address;
}

function parseRoute(text: string, name: string): ConfiguredRoute {
  // A name and a socket's path may both have an equals sign.
  const [, uri, peer] = /^(.*?)=(unix:.*|[^=]*)$/.exec(text) ?? [];
  if (!peer) throw new InputError(`${name}: ${quote(text)} is not PREFIX=ADDRESS, such as /demo=127.0.0.1:7000.`);
  return { prefix: parseName(uri, name), address: parsePeer(peer, name) };
}

export function parseRoutes(value: string | readonly string[], name: string): ConfiguredRoute[] {
  const routes = oneOrMore(parseRoute)(value, name);
  const again = routes.find(({ prefix }, index) => routes.findIndex((route) => route.prefix === prefix) < index);
  if (again) throw new InputError(`${name}: ${formatName(again.prefix)} is given twice; a prefix has one upstream.`);
  return routes;
}

/**
 * The routes to upstreams. A lease is with one origin and is kept for each route, so a route that turns out to
 * lead to origins with longer prefixes, as `/` may, gains a route for each.
 */
export class Routes {
  readonly upstreams = new Map<string, Upstream>();
  /** By id. */
  readonly all: Route[] = [];
  private readonly longestFirst: Route[] = [];

  constructor(configured: readonly ConfiguredRoute[]) {
    for (const { prefix, address } of configured) {
      const upstream = this.upstreams.get(formatAddress(address)) ?? { address, face: undefined };
      this.upstreams.set(formatAddress(address), upstream);
      this.add(prefix, upstream);
    }
  }

  match(name: Name): Route | undefined {
    return this.longestFirst.find(({ prefix }) => name.startsWith(prefix));
  }

  /** Adds a route for an origin that was reached by a shorter one, and returns it if it is new and there was room. */
  learn(prefix: Name, { upstream }: Route): Route | undefined {
    const known = this.match(prefix)?.prefix === prefix;
    return known || this.all.length >= MOST_ROUTES ? undefined : this.add(prefix, upstream);
  }

  private add(prefix: Name, upstream: Route['upstream']): Route {
    const route = { id: this.all.length, prefix, upstream };
    this.all.push(route);
    this.longestFirst.push(route);
    this.longestFirst.sort((a, b) => b.prefix.length - a.prefix.length);
    return route;
  }
}
