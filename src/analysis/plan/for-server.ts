// What `plan` checks and passes on when it is for somebody else's cache.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import type { Plan } from '../../planner/answer.ts';
import type { ReplayedPlanning } from '../../planner/by-replay.ts';
import { planForServer } from '../../planner/for-server.ts';
import type { Usage } from '../../planner/routes/usage.ts';
import { schemeOf } from '../../planner/server-schemes.ts';
import { serverPolicy, serverTarget } from '../../planner/target.ts';
import type { Server } from '../../server/server.ts';
import type { Columns } from '../../workload/batch.ts';
import { checkServerColumns, meanKeyBytes } from '../server-option.ts';
import type { ParsedPlanOptions } from './options.ts';

export function checkServerOptions(server: Server, options: ParsedPlanOptions, columns: Columns): void {
  const plan = named('for', server.name);
  for (const family of options.freshness ?? []) schemeOf(family, server);
  if (options.queue) {
    throw new InputError(`${plan} replays rules of its own, which workers do not have; leave out ${named('queue')}.`);
  }
  if (options.maxAge !== undefined && options.maxAge < 1) {
    throw new InputError(`With ${plan}, TTLs are whole seconds; give a ${named('maxAge')} of 1s or more.`);
  }
  checkServerColumns(server, columns);
  if (!columns.times) {
    throw new InputError(`${plan} needs times, and this trace has none; add ${named('rate')}, its requests a second.`);
  }
}

export function planServer(
  server: Server,
  options: ParsedPlanOptions,
  planning: Omit<ReplayedPlanning, 'space'>,
  usage: Usage,
  isSynthetic: boolean,
): Promise<Omit<Plan, 'workload'>> {
  const target = serverTarget(server, meanKeyBytes(usage, usage.requests.length));
  return planForServer({
    ...planning,
    search: { ...planning.search, target },
    run: { ...planning.run, server: target.server },
    server,
    usage,
    // A user who describes a workload describes what is to be cached.
    vouched: isSynthetic ? ['/**'] : options.share,
    sharesAll: options.shareAll,
    policies: options.policy ?? server.searched.map((text) => serverPolicy(server, text)),
    sizes: options.size?.toSorted((a, b) => a.amount - b.amount),
    families: options.freshness,
  });
}
