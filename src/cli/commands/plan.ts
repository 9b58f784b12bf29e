import type { Command } from 'commander';
import { PLAN_OPTIONS, type PlanOptions } from '../../analysis/plan/options.ts';
import { plan, planForPage } from '../../analysis/plan.ts';
import { addFlags, addTraceArgument } from '../flags.ts';
import { addHtmlFlag, analyse } from '../html-file.ts';
import { addOutputFlags, emit, type OutputFlags } from '../output.ts';
import { planText } from '../plan-text.ts';
import { withProgress } from '../progress.ts';
import { currentTerminal } from '../terminal.ts';

export function define(command: Command): void {
  command.description('Searches policy, size and freshness, and says what to run. Flags narrow the search.');
  addFlags(addTraceArgument(command), PLAN_OPTIONS);
  addOutputFlags(command);
  addHtmlFlag(command);
  command.action(async (trace: string[], flags: PlanOptions & OutputFlags) => {
    const { report, pageData } = await withProgress((onProgress) =>
      analyse(plan, planForPage, { ...flags, trace, onProgress }),
    );
    await emit(
      report,
      flags,
      () => planText(report, currentTerminal()),
      pageData && ((pages) => pages.planPage(report, pageData)),
    );
  });
}
