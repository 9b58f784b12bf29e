import type { Cluster, Worker } from 'node:cluster';
import { InputError } from '../base/errors.ts';
import {
  type Bus,
  isRequest,
  type Link,
  type Notice,
  PROTOCOL_VERSION,
  type SyncRequest,
} from '../cache/coherence/bus.ts';
import { Channels } from '../cache/coherence/memory-bus.ts';

/** The channel also carries the application's messages, so ours are marked. */
interface Envelope {
  readonly unstale: number;
  readonly name: string;
  /** Pairs a reply with its request. A notice has none. */
  readonly id?: number;
  readonly message: unknown;
}

const isEnvelope = (value: unknown): value is Envelope => 'unstale' in Object(value);

let bus: Bus | undefined;
let lastId = 0;

/**
 * A bus between the processes of a Node cluster, with no server. Call it in the primary too, which relays for the
 * workers whether or not it has a cache of its own.
 *
 * @example
 * const bus = clusterBus();
 * if (cluster.isPrimary) for (let count = 0; count < 4; count++) cluster.fork();
 * else serve(await createCache({ name: 'users', load, bus }));
 */
export function clusterBus(): Bus {
  const cluster = process.getBuiltinModule('node:cluster') as unknown as Cluster;
  return (bus ??= cluster.isPrimary ? primaryBus(cluster) : { link: workerLink });
}

/** What the primary knows of one worker's caches of one name. */
interface Member {
  readonly instances: Set<string>;
  readonly forward: (notice: Notice) => void;
}

function primaryBus(cluster: Cluster): Bus {
  const channels = new Channels();
  const members = new Map<Worker, Map<string, Member>>();
  // With a callback, a worker that has gone is an error passed to it, and not one thrown in the primary.
  const send = (worker: Worker, envelope: Omit<Envelope, 'unstale'>): unknown =>
    worker.send({ unstale: PROTOCOL_VERSION, ...envelope }, () => {});

  function enrol(worker: Worker, name: string, { instance, lease }: SyncRequest): void {
    const names = members.get(worker) ?? new Map<string, Member>();
    const member = names.get(name) ?? { instances: new Set(), forward: (message) => send(worker, { name, message }) };
    members.set(worker, names.set(name, member));
    if (lease > 0) member.instances.add(instance);
    else member.instances.delete(instance);
    channels.get(name).listeners[member.instances.size > 0 ? 'add' : 'delete'](member.forward);
  }

  cluster.on('message', (worker, envelope) => {
    if (!isEnvelope(envelope) || worker.isDead()) return;
    const { name, id, message } = envelope;
    // The sender counts an empty reply as a dropped message.
    if (typeof name !== 'string' || !isRequest(message)) send(worker, { name, id, message: null });
    else {
      enrol(worker, name, message);
      send(worker, { name, id, message: channels.get(name).coordinator.sync(message) });
    }
  });
  // A dead worker serves nothing, so nobody need wait out its leases. One that only disconnected still might.
  cluster.on('exit', (worker) => {
    for (const [name, { instances, forward }] of members.get(worker) ?? []) {
      const { coordinator, listeners } = channels.get(name);
      listeners.delete(forward);
      for (const instance of instances) coordinator.release(instance);
    }
    members.delete(worker);
  });
  return { link: (name, onNotice) => channels.link(name, onNotice, false) };
}

const receivers = new Set<(envelope: Envelope) => void>();

/** One listener serves all of a worker's caches, however many there are. */
function dispatch(envelope: unknown): void {
  if (isEnvelope(envelope)) for (const receive of receivers) receive(envelope);
}

function workerLink(name: string, onNotice: (notice: unknown) => void): Link {
  if (process.env.exec_mode === 'cluster_mode' && process.env.pm_id !== undefined) {
    throw new InputError("clusterBus cannot work under PM2, whose own daemon is the cluster's primary; use redisBus.");
  }
  let awaited: { readonly id: number; resolve(reply: unknown): void } | undefined;
  const receive = (envelope: Envelope): void => {
    if (envelope.name !== name) return;
    if (envelope.id === undefined) onNotice(envelope.message);
    else if (envelope.id === awaited?.id) awaited.resolve(envelope.message);
  };
  if (receivers.size === 0) process.on('message', dispatch);
  receivers.add(receive);
  return {
    advice: 'check that the primary calls clusterBus() too',
    sync: (message) =>
      new Promise((resolve, reject) => {
        awaited = { id: ++lastId, resolve };
        const envelope: Envelope = { unstale: PROTOCOL_VERSION, name, id: awaited.id, message };
        process.send?.(envelope, undefined, undefined, (error) => error && reject(error));
      }),
    close() {
      receivers.delete(receive);
      if (receivers.size === 0) process.off('message', dispatch);
    },
  };
}
