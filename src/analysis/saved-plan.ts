// `simulate --plan`: what a saved plan recommended, run on other traffic.
import { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { named } from '../base/spelling.ts';
import { rulesOf } from '../planner/routes/results.ts';
import { applyRules } from '../planner/routes/rules.ts';
import { isPattern } from '../server/route-pattern.ts';
import { SERVERS } from '../server/servers.ts';
import { readTextFile } from '../trace/option-files/text-file.ts';
import type { Source } from '../trace/source.ts';
import type { Trace } from '../trace/trace.ts';
import { RESULTS_VERSION } from '../workload/results.ts';
import type { ParsedOptions, SimulateOptions } from './simulate-options.ts';

const DECIDED = ['for', 'policy', 'size', 'freshness'] as const;

const route = z.object({
  pattern: z.string().refine(isPattern),
  cached: z.boolean(),
  ttl: z.number().nonnegative().nullable(),
  ownTtls: z.boolean().optional(),
  basis: z.string().optional(),
});

const savedPlan = z.object({
  // A plan from before there were others is for our own cache.
  for: z.enum(['node', 'nginx', 'varnish', 'redis', 'cdn']).default('node'),
  recommended: z.object({
    config: z.object({ size: z.union([z.number(), z.string()]), policy: z.string(), freshness: z.string() }),
    fetchTime: z.number().positive().optional(),
    hitRatio: z.number(),
    staleRatio: z.number().nullable(),
    hitRatioRange: z.tuple([z.number(), z.number()]).optional(),
    routes: z.array(route).default([]),
  }),
});

type SavedPlan = z.infer<typeof savedPlan>;

export async function readPlan(path: string): Promise<SavedPlan> {
  const refuse = (fault: string): never => {
    throw new InputError(`${named('plan')}: ${fault}.`);
  };
  const text = await readTextFile(path, named('plan'));
  let value: { version?: unknown; recommended?: unknown } | null = null;
  try {
    value = JSON.parse(text);
  } catch {
    refuse('this file is not JSON; save a plan with "unstale plan --json"');
  }
  if (Number(value?.version) > RESULTS_VERSION) refuse('this plan is from a newer release; upgrade unstale');
  if (value?.recommended === null) refuse('this plan recommends nothing, since nothing kept within its limits');
  const { data, error } = savedPlan.safeParse(value);
  return (
    data ?? refuse(`this is not what "unstale plan --json" prints (see ${error.issues[0].path.join('.') || 'its top'})`)
  );
}

/** The caller's options, with those that the plan decides. */
export function withPlannedCache(given: SimulateOptions, plan: SavedPlan): SimulateOptions {
  const clash = DECIDED.find((name) => (given[name] ?? undefined) !== undefined);
  if (clash) throw new InputError(`${named('plan')} decides ${named(clash)}; leave one of them out.`);
  if (plan.for !== 'node' && given.queue) {
    throw new InputError(`A server's plan has rules that workers lack; leave out ${named('queue')}.`);
  }
  const { size, ...config } = plan.recommended.config;
  const fetchTime = given.fetchTime ?? plan.recommended.fetchTime;
  return { ...given, ...config, fetchTime, for: plan.for, ...(plan.for !== 'cdn' && { size }) };
}

/** The traffic as the planned server's rules would treat it. */
export function underPlannedRules(source: Source, plan: SavedPlan, { shareAll }: ParsedOptions): Source {
  if (plan.for === 'node') return source;
  if (source.kind !== 'trace') throw new InputError("A server's plan goes by the names of keys; give it a trace.");
  const trace = source.workload as Trace;
  const rules = rulesOf(plan.recommended.routes);
  const ruling = { ...trace, isHttp: SERVERS[plan.for].keyKind === 'url', sharesAll: shareAll };
  const batches = (): ReturnType<Trace['batches']> => applyRules(trace.batches(), rules, ruling);
  return { ...source, workload: { ...trace, columns: { ...trace.columns, ttls: true }, batches } };
}
