import { test } from 'vitest';
import { drop, holdToModel } from './models.ts';

/** The first of those with the lowest score. */
const least = (items, score) => items.reduce((best, item) => (score(item) < score(best) ? item : best), items[0]);

/** Bilal and Kang's LFRU, Section II-A. With `promotes`, a hit can earn privilege too. */
function lfru(capacity, { window, share, partitions, promotes, privilegedFirst }) {
  const unprivilegedSize = Math.max(1, Math.round(capacity * share));
  // In order of when each count last changed, which breaks ties.
  const unprivileged = [];
  const privileged = [];
  for (let place = 0; place < capacity - unprivilegedSize; place++) {
    privileged[place % partitions] ??= { size: 0, ids: [] };
    privileged[place % partitions].size++;
  }
  const recent = [];
  const countOf = (id) => recent.filter((request) => request.id === id).length;
  const hitsPerEntry = (partition) => recent.filter(({ home }) => home === partition).length / partition.size;
  const held = () => [...unprivileged, ...privileged.flatMap(({ ids }) => ids)];
  const remove = (id) => drop(unprivileged, id) || privileged.some(({ ids }) => drop(ids, id));
  const weakest = () =>
    least(
      privileged.filter(({ ids }) => ids.length > 0),
      ({ ids }) => countOf(ids[0]),
    );
  const place = (id, partition) => {
    if (partition === undefined) unprivileged.push(id);
    else if (partition.ids.push(id) > partition.size) unprivileged.push(partition.ids.shift());
  };
  const hit = (id, home) => {
    const rival = promotes && !home ? weakest() : undefined;
    remove(id);
    place(id, rival && countOf(id) > countOf(rival.ids[0]) ? rival : home);
  };
  const miss = (id) => {
    if (held().length < capacity) {
      const withRoom = privileged.find(({ ids, size }) => ids.length < size);
      return place(id, !privilegedFirst && unprivileged.length < unprivilegedSize ? undefined : withRoom);
    }
    const count = countOf(id);
    const victim = least(unprivileged, countOf);
    if (count < countOf(victim)) return;
    const outcountsAll = unprivileged.every((other) => count > countOf(other));
    remove(victim);
    place(id, outcountsAll ? least(privileged, (partition) => Math.abs(hitsPerEntry(partition) - count)) : undefined);
  };
  const request = (id) => {
    const home = privileged.find(({ ids }) => ids.includes(id));
    if (recent.push({ id, home }) > window) {
      const departed = recent.shift().id;
      if (departed !== id && drop(unprivileged, departed)) unprivileged.push(departed);
    }
    if (held().includes(id)) hit(id, home);
    else miss(id);
  };
  return { request, remove, held };
}

test.each([
  ['lfru-paper:window=60', { window: 60, share: 0.2, partitions: 4 }],
  ['lfru-paper:window=60:fill=privileged', { window: 60, share: 0.2, partitions: 4, privilegedFirst: true }],
  ['lfru:window=60', { window: 60, share: 0.2, partitions: 4, promotes: true }],
  ['lfru:window=15:unprivileged=50%:partitions=2', { window: 15, share: 0.5, partitions: 2, promotes: true }],
])('%s holds what its model holds', (policy, settings) => holdToModel(policy, (capacity) => lfru(capacity, settings)));
