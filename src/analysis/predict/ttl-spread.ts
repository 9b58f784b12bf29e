// TTLs that vary from one reset to the next, for which there are equations but no replay.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { hasTtl } from '../../freshness/spec.ts';
import { type Shape, UpdateLaws } from '../../model/update-law.ts';
import type { Source } from '../../trace/source.ts';
import { resolveUpdates } from '../../trace/synthetic-source.ts';
import type { Questions } from './questions.ts';

/** What else was asked for that cannot go with a spread. */
function conflictOf({ check, policy, freshness, model }: Questions, source: Source): string | undefined {
  if (source.kind === 'trace') return `a trace or ${named('turnover')}`;
  if (check) return named('check');
  if (policy.includes('bound')) return named('policy', 'bound');
  // Under ttl-request, a copy's age spans several TTLs, so its stale reads are no mixture of those of fixed ones.
  const scheme = freshness.find(({ scheme, timer }) => timer || (scheme === 'ttl-request' && model === 'default'));
  return scheme && named('freshness', scheme.text);
}

export async function ttlShapeOf(questions: Questions, source: Source): Promise<Shape | undefined> {
  const interval = await resolveUpdates(questions.ttlSpread);
  if (!interval) return undefined;
  const conflict = conflictOf(questions, source);
  if (conflict) throw new InputError(`${named('ttlSpread')} cannot go with ${conflict}; leave one of them out.`);
  if (!questions.freshness.some(hasTtl)) {
    throw new InputError(
      `${named('ttlSpread')} varies a TTL; add one, as in ${named('freshness', 'ttl-periodic:60s')}.`,
    );
  }
  return new UpdateLaws().shapeFor(interval);
}
