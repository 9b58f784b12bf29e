import { realClock } from '../storage/clock.ts';
import type { Bus, Link, Notice } from './bus.ts';
import { Coordinator } from './coordinator.ts';

export interface Channel {
  readonly coordinator: Coordinator;
  readonly listeners: Set<(notice: Notice) => void>;
}

/** A coordinator for each cache name, and whoever listens to it. */
export class Channels {
  private readonly byName = new Map<string, Channel>();

  get(name: string): Channel {
    const existing = this.byName.get(name);
    if (existing) return existing;
    const listeners: Channel['listeners'] = new Set();
    // Listeners answer with requests, which must not start while the coordinator is in the middle of one.
    // A promise defers them, since fake timers may stop `queueMicrotask`.
    const notify = (notice: Notice): void =>
      void Promise.resolve().then(() => {
        for (const listener of listeners) listener(notice);
      });
    const channel = {
      listeners,
      coordinator: new Coordinator({ epoch: crypto.randomUUID(), clock: realClock, notify }),
    };
    this.byName.set(name, channel);
    return channel;
  }

  /** A link for an instance in this process. */
  link(name: string, onNotice: (notice: Notice) => void, reliable: boolean): Link {
    const { coordinator, listeners } = this.get(name);
    listeners.add(onNotice);
    return {
      reliable,
      sync: async (request) => coordinator.sync(request),
      close: () => {
        listeners.delete(onNotice);
        if (reliable && listeners.size === 0) this.byName.delete(name);
      },
    };
  }
}

/**
 * A bus within one thread. Caches with the same name on it are instances of one cache.
 *
 * @example
 * const bus = memoryBus();
 * const first = await createCache({ name: 'users', load, bus });
 * const second = await createCache({ name: 'users', load, bus });
 */
export function memoryBus(): Bus {
  const channels = new Channels();
  return { link: (name, onNotice) => channels.link(name, onNotice, true) };
}
