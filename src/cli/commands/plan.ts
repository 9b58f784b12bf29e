import type { Command } from 'commander';
import { type PlanOptions, plan } from '../../analysis/plan.ts';
import { addConfigurationFlags, addSweepFlags, addWorkloadFlags } from '../flags.ts';
import { addHtmlFlag } from '../html-file.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { planText } from '../plan-text.ts';
import { withProgress } from '../progress.ts';
import { currentTerminal } from '../terminal.ts';

export function define(command: Command): void {
  command
    .description('Searches policy, size and freshness, and says what to run. Flags narrow the search.')
    .optionsGroup('Goal:')
    .option('--max-stale <ratio>', 'the share of requests that may be stale, as 0.01 or 1% (default: 0)')
    .option('--max-age <duration>', 'the longest that a copy may stay outdated')
    .option('--target-hit <ratio>', 'find the smallest size that reaches this hit ratio')
    .option('--optimize <objective>', 'balanced (waits plus origin cost), hits or load (default: balanced)')
    .option('--signal-cost <ratio>', 'what a signal costs the origin beside a body (default: 1/16)')
    .option('--baseline-ttl <ttl>', "the TTL of the LRU cache to compare with (default: the trace's own, or 60s)")
    .option('--replay', 'with no trace: replay, which includes the policies that have no model')
    .option('--exact', 'replay everything on all the keys, however long that takes')
    .option('--all-curves', 'in --json, give curves for every policy and the limit');
  addConfigurationFlags(command, {
    policy: 'every real one',
    size: 'the smallest that gets 90% of the reachable hits',
    freshness: 'all; leave out T or N to have it chosen',
  });
  addWorkloadFlags(command);
  addSweepFlags(command);
  addOutputFlags(command);
  addHtmlFlag(command);
  command.action(async (trace: string[], flags: PlanOptions & OutputFlags) => {
    const allCurves = flags.allCurves || flags.html !== undefined;
    const report = await withProgress((onProgress) => plan({ ...flags, trace, allCurves, onProgress }));
    await emit(
      report,
      flags,
      () => planText(report, currentTerminal()),
      (pages, ...seen) => pages.planPage(report, ...seen),
    );
  });
}
