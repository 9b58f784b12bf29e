// The rules of the manual, written as plainly as possible and sharing no code with the engine.

/** Events are `{ time, key, update, pass, size }`. `renews` says whether an update replaces a key's copy. */
export function naiveReplay(
  events,
  { policy, capacity, bytes, scheme, timer = scheme, ttl, ttlInRequests, warmup = 0, renews },
) {
  let held = [];
  const versions = new Map();
  const counts = { requests: 0, hits: 0, staleHits: 0, pushes: 0, signals: 0 };
  let requests = 0;
  const weight = (size) => (bytes ? size : 1);
  const used = () => held.reduce((sum, copy) => sum + copy.weight, 0);
  const resize = (copy, size) => {
    copy.weight = weight(size);
    if (copy.weight > capacity) held = held.filter((other) => other !== copy);
    while (used() > capacity) held.shift();
  };

  for (const { time, key, update, pass, size } of events) {
    const copy = held.find((each) => each.key === key);
    const count = (field) => {
      if (requests >= warmup + (update ? 0 : 1)) counts[field]++;
    };
    if (update) {
      versions.set(key, (versions.get(key) ?? 0) + 1);
      if (!copy || !['remove', 'renew', 'renew-top'].includes(scheme)) continue;
      if (scheme === 'renew' || (scheme === 'renew-top' && renews(key))) {
        count('pushes');
        copy.version = versions.get(key);
        resize(copy, size);
      } else {
        count('signals');
        held = held.filter((other) => other !== copy);
      }
      continue;
    }

    requests++;
    count('requests');
    if (pass) continue;
    const now = ttlInRequests ? requests : time;
    const version = versions.get(key) ?? 0;
    if (!copy) {
      if (weight(size) > capacity) continue;
      while (used() + weight(size) > capacity) held.shift();
      held.push({ key, version, since: now, weight: weight(size) });
      continue;
    }
    if (policy === 'lru') held = [...held.filter((other) => other !== copy), copy];
    const age = now - copy.since;
    const expired = timer.startsWith('ttl') && (ttlInRequests ? age > ttl : age >= ttl);
    if (expired || (scheme === 'reactive' && copy.version !== version)) {
      Object.assign(copy, { version, since: now });
      resize(copy, size);
      continue;
    }
    count('hits');
    if (copy.version !== version) count('staleHits');
    if (scheme === 'reactive') count('signals');
    if (timer === 'ttl-request') copy.since = now;
  }
  return counts;
}
