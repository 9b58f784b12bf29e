// A placement that a user wrote. It sees a few plain facts in place of our packets, which may then change.
import type { Random } from '../../base/random.ts';
import type { Entries } from '../../policy/policy.ts';
import { blame, construct, unawaited, wrongAnswer } from '../../policy/user-code.ts';
import type { Placement, PlacementContext } from './placement.ts';

/** A copy that is passing a router which does not hold it. */
export interface PassingCopy {
  readonly key: number;
  /** 1, or its bytes where the router's size is in bytes. */
  readonly weight: number;
  /** The routers between this one and the node that answered, and between this one and the client. */
  readonly routersAbove: number;
  readonly routersBelow: number;
  /** Whether a cache answered, and not the origin. */
  readonly fromCache: boolean;
}

interface UsersPlacement {
  /** Hears of every lookup at this router. */
  observe?(key: number): void;
  keeps(copy: PassingCopy): boolean;
}

/** Each router gets an instance. `centrality` is the router's rank by betweenness, from 1 for the least central. */
export type PlacementClass = new (router: {
  readonly entries: Entries;
  readonly random: Random;
  readonly centrality: number;
}) => UsersPlacement;

export interface OwnPlacement {
  readonly text: string;
  exported(): unknown;
  load(): Promise<void>;
}

export function guardedPlacement(own: OwnPlacement, { store, random, centrality }: PlacementContext): Placement {
  const who = `The placement ${own.text}`;
  const placement = construct<UsersPlacement>(who, own.exported(), { entries: store, random, centrality }, ['keeps']);
  return {
    observe(key) {
      let answer: unknown;
      try {
        answer = placement.observe?.(key);
      } catch (cause) {
        throw blame(who, 'observe', cause);
      }
      if (answer instanceof Promise) throw unawaited(who, 'observe', answer);
    },
    keeps(interest, { hops, fromCache }, key, weight) {
      let answer: unknown;
      try {
        answer = placement.keeps({ key, weight, routersAbove: hops, routersBelow: interest.hops, fromCache });
      } catch (cause) {
        throw blame(who, 'keeps', cause);
      }
      if (typeof answer === 'boolean') return answer;
      throw wrongAnswer(who, 'keeps', answer, 'true or false');
    },
  };
}
