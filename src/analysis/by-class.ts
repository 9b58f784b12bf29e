// Figures for each class of a catalog.
import { InputError } from '../base/errors.ts';
import { parseSwitch } from '../base/options.ts';
import { named } from '../base/spelling.ts';
import { tallyByGroup } from '../replay/by-group.ts';
import type { ReplaySetup } from '../replay/setup.ts';
import type { GroupTally } from '../replay/tally.ts';
import { startReplay } from '../server/servers.ts';
import type { Source } from '../trace/source.ts';
import { play, type Recording } from '../workload/recording.ts';
import { classEnds, classOfRank, type KeyClass } from '../workload/traffic.ts';

export const BY_CLASS_OPTION = {
  /** Also give the figures of each class of the `catalog`. */
  byClass: { parse: parseSwitch, default: false, help: 'also the figures of each class of the --catalog' },
};

export interface ClassResult extends GroupTally {
  readonly name: string;
  readonly keys: number;
  /** Of all requests. */
  readonly requestShare: number;
  /** Of this class's requests, or 0 if it had none. */
  readonly hitRatio: number;
  readonly staleRatio: number;
}

export function classesOf(source: Source): readonly KeyClass[] {
  if (source.kind === 'synthetic' && source.traffic.popularity.kind === 'catalog') {
    return source.traffic.popularity.classes;
  }
  throw new InputError(`${named('byClass')} needs the classes of a ${named('catalog')}; give one, or leave it out.`);
}

export function classResults(classes: readonly KeyClass[], tallies: readonly GroupTally[]): ClassResult[] {
  const all = tallies.reduce((sum, { requests }) => sum + requests, 0);
  return tallies.map(({ requests, hits, staleHits }, index) => ({
    name: classes[index].name,
    keys: classes[index].keys,
    requestShare: requests / Math.max(1, all),
    hitRatio: hits / Math.max(1, requests),
    staleRatio: staleHits / Math.max(1, requests),
    requests,
    hits,
    staleHits,
  }));
}

export function replayByClass(setup: ReplaySetup, recording: Recording, classes: readonly KeyClass[]): ClassResult[] {
  const ends = classEnds(classes);
  const events = (): ReturnType<typeof play> => play(recording);
  const replay = startReplay(setup, () => recording.hints, events);
  const tallies = tallyByGroup(replay, events(), classes.length, (key) => classOfRank(ends, key));
  return classResults(classes, tallies);
}
