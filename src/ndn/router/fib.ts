import type { Face } from '../link/face.ts';
import { LOCALHOP, LOCALHOST, type Name } from '../wire/name.ts';
import type { InterestPacket } from '../wire/network-packets.ts';
import { type Outcome, Registrations } from './registrations.ts';
import { MOST_ROUTES, type Route, type Routes } from './routes.ts';

export interface FibOwner {
  isLocal(face: number | undefined): boolean;
  /** A route has come to lead to a producer's face. */
  opened(route: number, face: number): void;
}

/** Where an Interest goes: by the routes to upstreams, or to a producer that has registered a prefix. */
export class Fib {
  readonly registrations = new Registrations();
  private readonly routes: Routes;
  private readonly owner: FibOwner;
  /** By face. All of a producer's prefixes share one route, so it can still answer after it has unregistered. */
  private readonly producers = new Map<number, Route>();
  /** The same, by id less `firstId`. */
  private readonly numbered: (Route | undefined)[] = [];
  private readonly firstId: number;

  constructor(routes: Routes, owner: FibOwner) {
    this.routes = routes;
    this.owner = owner;
    this.firstId = Math.max(MOST_ROUTES, routes.all.length);
  }

  at(id: number): Route | undefined {
    return id < this.firstId ? this.routes.all[id] : this.numbered[id - this.firstId];
  }

  /** The upstream's route that a registration of this prefix would take names from. `/` is only a default. */
  ownerOf(prefix: Name): Route | undefined {
    const route = this.routes.match(prefix);
    return route?.prefix === '' && prefix !== '' ? undefined : route;
  }

  register(prefix: Name, face: number, cost: number, expiry: number, now: number): Outcome {
    if (!this.producers.has(face)) {
      const free = this.numbered.indexOf(undefined);
      const index = free < 0 ? this.numbered.length : free;
      const route = { id: this.firstId + index, prefix: '', upstream: { face }, registered: true };
      this.numbered[index] = route;
      this.producers.set(face, route);
      this.owner.opened(route.id, face);
    }
    return this.registrations.add(prefix, face, cost, expiry, now);
  }

  closeFace(face: number): void {
    const route = this.producers.get(face);
    if (route === undefined) return;
    this.numbered[route.id - this.firstId] = undefined;
    this.producers.delete(face);
    this.registrations.removeFace(face);
  }

  /** By the first name in the ForwardingHint that has more than the default route, or else by the Interest's own. */
  routeFor({ name, hint }: InterestPacket, asker: Pick<Face, 'id' | 'local'>, now: number): Route | undefined {
    if (name.startsWith(LOCALHOST)) {
      const producer = this.registrations.match(name, asker.id, now);
      return producer?.prefix.startsWith(LOCALHOST) ? this.producers.get(producer.face) : undefined;
    }
    const hinted = hint?.names.find(
      (target) => !target.startsWith(LOCALHOST) && this.match(target, asker.id, now)?.[1],
    );
    const [route] = this.match(hinted ?? name, asker.id, now) ?? [];
    const hasHopped = !asker.local && name.startsWith(LOCALHOP);
    return hasHopped && !this.owner.isLocal(route?.upstream.face) ? undefined : route;
  }

  /** The route with the longest prefix of the name, and that prefix. */
  match(name: Name, asker: number, now: number): [Route, Name] | undefined {
    const route = this.routes.match(name);
    const producer = this.registrations.match(name, asker, now);
    if (producer && producer.prefix.length > (route?.prefix.length ?? -1)) {
      return [this.producers.get(producer.face) as Route, producer.prefix];
    }
    return route && [route, route.prefix];
  }
}
