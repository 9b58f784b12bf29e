// Where links take no time and never fail, a plain NDN request is over before anything else happens, so no PIT entry
// is ever shared or times out. Walking its path through the same stores gives the same result several times faster.
import type { Data, Interest } from '../protocol/packets.ts';
import type { Router } from '../protocol/router.ts';
import type { Server } from './server.ts';
import type { Setup } from './setup.ts';

type Mutable<Packet> = { -readonly [Field in keyof Packet]: Packet[Field] };

export function isInstant({ scheme, delays, jitter, loss, failEvery }: Setup): boolean {
  const plain = scheme.name === 'none' || scheme.name === 'ttl-miss';
  return plain && delays.every((delay) => delay === 0) && jitter + loss === 0 && failEvery === Number.POSITIVE_INFINITY;
}

export class InstantPaths {
  private readonly routers: readonly Router[];
  private readonly servers: readonly Server[];
  private readonly parents: readonly Int32Array[];
  /** By hop: the router that missed, and the Interest's centrality when it came there. */
  private readonly missed: Int32Array;
  private readonly centralities: Int32Array;

  constructor({ trees }: Setup, routers: readonly Router[], servers: readonly Server[]) {
    this.routers = routers;
    this.servers = servers;
    this.parents = trees.map(({ parents }) => parents);
    this.missed = new Int32Array(routers.length);
    this.centralities = new Int32Array(routers.length);
  }

  /** Nothing else holds these packets, so each is changed in place of being copied at every hop. */
  fetch(edge: number, interest: Mutable<Interest>, now: number): Data {
    const { routers, missed, centralities } = this;
    const parents = this.parents[interest.route];
    let data: Mutable<Data> | undefined;
    for (let node = edge; node < routers.length; node = parents[node]) {
      const router = routers[node];
      if (node !== edge) router.counts.fromRouters++;
      data = router.fromStore(interest, now);
      if (data !== undefined) break;
      missed[interest.hops] = node;
      centralities[interest.hops++] = interest.centrality;
      interest.centrality = Math.max(interest.centrality, router.centrality);
    }
    data ??= this.servers[interest.route].answer(interest);
    while (interest.hops > 0) {
      const router = routers[missed[--interest.hops]];
      interest.centrality = centralities[interest.hops];
      router.keep(interest, data, now);
      data.hops++;
      data.centrality = Math.max(data.centrality, router.centrality);
    }
    return data;
  }
}
