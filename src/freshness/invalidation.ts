// The four invalidation schemes of Zheng et al., Section 1.
import { Freshness, REMOVE, RENEW, type UpdateAction } from './freshness.ts';
import { TopKeys } from './top-keys.ts';

export class Reactive extends Freshness {
  override readonly revalidates: boolean = true;
}

export class Remove extends Freshness {
  override onUpdate(): UpdateAction {
    return REMOVE;
  }
}

export class Renew extends Freshness {
  override onUpdate(): UpdateAction {
    return RENEW;
  }
}

/** Renews the most popular keys and removes the rest, where popularity is known in advance. */
export class RenewKnownTop extends Freshness {
  private readonly renewed: number;
  private readonly rankOf: (key: number) => number;

  constructor(renewed: number, rankOf: (key: number) => number) {
    super();
    this.renewed = renewed;
    this.rankOf = rankOf;
  }

  override onUpdate(key: number): UpdateAction {
    return this.rankOf(key) < this.renewed ? RENEW : REMOVE;
  }
}

/** The same, where popularity is learned as requests arrive. */
export class RenewLearnedTop extends Freshness {
  override readonly learns: boolean = true;
  /** Resize it to change how many keys are renewed. */
  readonly top: TopKeys;

  constructor(renewed: number) {
    super();
    this.top = new TopKeys(renewed);
  }

  override observe(key: number): void {
    this.top.observe(key);
  }

  override onUpdate(key: number): UpdateAction {
    return this.top.has(key) ? RENEW : REMOVE;
  }
}
