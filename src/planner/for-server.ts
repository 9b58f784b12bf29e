// A plan for somebody else's cache: routes and their TTLs first, and then its size and policy by replays of its model.

import type { Size } from '../base/quantities.ts';
import { neverStale } from '../freshness/spec.ts';
import type { Server } from '../server/server.ts';
import { type KeyCensus, takeCensus } from '../workload/key-sample.ts';
import { discard, play, type Recording, record } from '../workload/recording.ts';
import { type Plan, planResult, type Recommendation, recommendation } from './answer.ts';
import { planByReplay, type ReplayedPlanning } from './by-replay.ts';
import type { Judge } from './goal.ts';
import { byteLadder } from './ladders.ts';
import { widened } from './outlook.ts';
import { replayedTrials } from './replayed.ts';
import { measureRoutes } from './routes/results.ts';
import { assignRoutes, describedRoutes, sharedRoutes } from './routes/routes.ts';
import { applyRules } from './routes/rules.ts';
import type { Route } from './routes/safety.ts';
import { RouteTimers } from './routes/timers.ts';
import type { Usage } from './routes/usage.ts';
import { serverCaveats } from './server-caveats.ts';
import { type Draft, defaultFamily, draftOf } from './server-schemes.ts';
import { entries } from './size.ts';
import type { Family } from './space.ts';
import type { PolicyChoice, Trial } from './trial.ts';
import { leaderOf } from './wording.ts';

/** Nobody would sign less, unless they asked for the smallest size that reaches a target. */
const LEAST_ADVISED = 64 * 2 ** 20;
/** More than any server adds to an entry. */
const MOST_OVERHEAD = 8192;
const TIGHTER_BUDGETS = [0.9, 0.7, 0.4, 0];

export interface ServerPlanning extends Omit<ReplayedPlanning, 'space'> {
  readonly server: Server;
  readonly usage: Usage;
  /** The patterns that the user says are the same for everybody. */
  readonly vouched: readonly string[];
  readonly sharesAll: boolean;
  readonly policies: readonly PolicyChoice[];
  readonly sizes: readonly Size[] | undefined;
  readonly families: readonly Family[] | undefined;
}

class ServerPlanner {
  private readonly planning: ServerPlanning;
  private readonly judge: Judge;
  private readonly routes: readonly Route[];
  private readonly routeOf: Int16Array;
  private readonly timers: RouteTimers;

  constructor(planning: ServerPlanning) {
    const { server, usage, vouched, sweep, search, run } = planning;
    this.planning = planning;
    this.judge = search.judge;
    this.routes = server.keyKind === 'url' ? sharedRoutes(usage, vouched) : describedRoutes(usage);
    this.routeOf = assignRoutes(this.routes, usage, server.keyKind === 'url');
    this.timers = new RouteTimers(sweep.recording, usage, this.routes, this.routeOf, search.judge, run.warmup);
  }

  async plan(): Promise<Omit<Plan, 'workload'>> {
    const family = await this.bestFamily();
    // The TTLs were chosen for one cache with room for everything, and a real one can be a little staler.
    let plan = await this.search(this.draft(family));
    for (const share of typeof family === 'string' ? TIGHTER_BUDGETS : []) {
      if (!plan.recommended) plan = await this.search(this.draft(family, this.judge.goal.maxStale * share));
    }
    return { ...plan, goal: this.judge.goal, ...(await this.alternative(family, plan)) };
  }

  private draft(family: Family, maxStale = this.judge.goal.maxStale): Draft {
    return draftOf(family, this.planning.server, this.routes, this.timers, maxStale);
  }

  /** The TTLs of routes keep within `maxAge` already, though the scheme's name cannot show it. */
  private judgeOf({ family }: Draft): Judge {
    return typeof family === 'string' ? this.judge.with({ maxAge: null }) : this.judge;
  }

  private async withRules<Answer>({ routes }: Draft, use: (routed: Recording) => Promise<Answer>): Promise<Answer> {
    const { server, sweep, usage, sharesAll } = this.planning;
    const ruling = { ...usage, sharesAll, isHttp: server.keyKind === 'url' };
    const { columns, hints } = sweep.recording;
    const batches = (): ReturnType<typeof applyRules> => applyRules(play(sweep.recording), routes, ruling);
    const routed = await record({ columns: { ...columns, ttls: true }, hints: () => hints, batches });
    try {
      return await use(routed);
    } finally {
      discard(routed);
    }
  }

  private replay(draft: Draft, routed: Recording, policy: PolicyChoice, size: Size): Promise<Trial> {
    const { sweep, run } = this.planning;
    return replayedTrials({ ...sweep, recording: routed }, run, () => {}).run(policy, size, draft.freshness);
  }

  private sizes({ totalBytes, requestedKeys }: KeyCensus): readonly Size[] {
    const { server, sizes } = this.planning;
    if (!server.sized) return [entries(Math.max(1, requestedKeys))];
    const least = Math.max(server.leastBytes, this.judge.goal.targetHit === null ? LEAST_ADVISED : 0);
    return sizes ?? byteLadder(least, 2 * (totalBytes + requestedKeys * MOST_OVERHEAD + server.leastBytes));
  }

  private async bestFamily(): Promise<Family> {
    const { server, sweep, census, policies, families } = this.planning;
    if (!families) return defaultFamily(server, this.judge, sweep.recording.columns.ttls);
    if (families.length === 1) return families[0];
    const trials: Trial[] = [];
    for (const draft of families.map((family) => this.draft(family))) {
      const largest = this.sizes(census).at(-1) as Size;
      trials.push(await this.withRules(draft, (routed) => this.replay(draft, routed, policies[0], largest)));
    }
    return families[trials.indexOf(this.judge.with({ maxAge: null }).rank(trials)[0])];
  }

  private search(draft: Draft): Promise<Omit<Plan, 'workload'>> {
    const { planning } = this;
    return this.withRules(draft, async (routed) => {
      const census = takeCensus(routed);
      const sizesGiven = planning.sizes !== undefined;
      const space = { policies: planning.policies, families: [draft.freshness], sizes: this.sizes(census), sizesGiven };
      const search = { ...planning.search, judge: this.judgeOf(draft), keys: Math.max(1, census.requestedKeys) };
      const plan = await planByReplay({
        ...planning,
        sweep: { ...planning.sweep, recording: routed },
        census,
        space,
        search,
      });
      const leader = this.completed(this.withHeldOutTtls(leaderOf(plan), draft), draft, routed);
      const curves = planning.server.sized ? plan.curves : [];
      const warnings = [...plan.warnings, ...serverCaveats(leader.routes ?? [], draft, routed)];
      return { ...plan, curves, warnings, ...(plan.recommended ? { recommended: leader } : { closest: leader }) };
    });
  }

  private withHeldOutTtls(leader: Recommendation, { family }: Draft): Recommendation {
    if (family !== 'ttl-miss' || !leader.heldOut) return leader;
    const { hitsLost, staleRatio } = this.timers.holdOut(this.judge.goal.maxStale);
    const heldOut = { hitRatio: Math.max(0, Math.min(1, leader.heldOut.hitRatio - hitsLost)), staleRatio };
    return { ...leader, ...widened(leader, heldOut) };
  }

  /** With its routes' figures and its settings. */
  private completed(leader: Recommendation, draft: Draft, routed: Recording): Recommendation {
    const { server, run, census } = this.planning;
    const { policy, size, sizeUnit, freshness } = leader;
    const setup = { ...run, policy, size: { amount: size, unit: sizeUnit }, freshness };
    const purges = neverStale(draft.freshness);
    const routes = measureRoutes(draft.routes, this.routeOf, routed, setup, leader.staleRatio !== null);
    const meanKeyBytes = run.server?.meanKeyBytes ?? 0;
    const advice = {
      bytes: size,
      policy,
      purges,
      routes: draft.routes.filter(({ pattern }) => routes.some((route) => route.pattern === pattern)),
      entries: 2 * census.requestedKeys,
      meanKeyBytes,
    };
    const bytes = server.sized && { bytes: size };
    return { ...leader, needs: purges ? ['write'] : [], ...bytes, settings: server.settings(advice), routes };
  }

  /** What the same cache does with purges if the plan has none, or without them if it has. */
  private async alternative(family: Family, plan: Omit<Plan, 'workload'>): Promise<Partial<Plan>> {
    const { server, policies } = this.planning;
    const leader = leaderOf(plan);
    const purges = leader.needs.includes('write');
    if (!server.purges || this.judge.evidence.updates === 'unknown' || leader.hitRatio === 0) return {};
    if (server.keyKind === 'key' && purges && typeof family !== 'string') return {};
    const { maxStale } = this.judge.forTimers().goal;
    const draft = this.draft(purges ? 'ttl-miss' : 'remove+ttl-miss', maxStale);
    const policy = policies.find(({ text }) => text === leader.policy) as PolicyChoice;
    return this.withRules(draft, async (routed) => {
      const trial = await this.replay(draft, routed, policy, { amount: leader.size, unit: leader.sizeUnit });
      if (!purges) return { runnersUp: [planResult(trial, this.judge), ...plan.runnersUp] };
      return { ttlOnly: { ...this.completed(recommendation(trial, this.judge), draft, routed), maxStale } };
    });
  }
}

export async function planForServer(planning: ServerPlanning): Promise<Omit<Plan, 'workload'>> {
  const plan = await new ServerPlanner(planning).plan();
  if (!plan.recommended || plan.shortfall === null) return plan;
  // With its target out of reach, the smallest size that comes nearest is no size to run.
  const search = { ...planning.search, judge: planning.search.judge.with({ targetHit: null }) };
  return { ...(await new ServerPlanner({ ...planning, search }).plan()), goal: plan.goal, shortfall: plan.shortfall };
}
