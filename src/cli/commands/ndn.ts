import { once } from 'node:events';
import type { Command } from 'commander';
import { printable } from '../../base/text.ts';
import { runDemo } from '../../ndn/demo.ts';
import { GET_OPTIONS, type GetOptions, get } from '../../ndn/get.ts';
import { ORIGIN_OPTIONS, type OriginOptions } from '../../ndn/origin/options.ts';
import { startOrigin } from '../../ndn/origin/origin.ts';
import { ROUTER_OPTIONS, type RouterOptions } from '../../ndn/router/options.ts';
import { startRouter } from '../../ndn/router/router.ts';
import { type Service, STATS_NAME } from '../../ndn/service.ts';
import { addFlags } from '../flags.ts';
import { printJson, printLines } from '../output.ts';
import { stopRequested } from '../signals.ts';

type ConsumerFlags = Omit<GetOptions, 'name'>;

const log = (line: string): void => void process.stderr.write(`${printable(line)}\n`);

/** Runs until a signal comes, and then prints the counters. A service that fails ends the command with its error. */
async function serve(start: (onError: (error: Error) => void) => Promise<Service<unknown>>): Promise<void> {
  // A server outlives whoever reads its log.
  process.stderr.on('error', () => {});
  const stopping = stopRequested();
  let fail: (error: Error) => void = () => {};
  const failed = new Promise<never>((_, reject) => (fail = reject));
  const service = await start(fail);
  await Promise.race([stopping, failed]);
  await service.close();
  printJson(service.stats());
}

export function define(command: Command): void {
  command.description('Named Data Networking on real sockets, with caches that PIOR keeps fresh.');

  addFlags(command.command('origin'), ORIGIN_OPTIONS)
    .description('serve a folder, and push its changes to routers')
    .action((flags: OriginOptions) => serve(() => startOrigin({ ...flags, log })));

  addFlags(command.command('router'), ROUTER_OPTIONS)
    .description('forward and cache')
    .action((flags: RouterOptions) => serve((onError) => startRouter({ ...flags, log, onError })));

  addFlags(command.command('get'), GET_OPTIONS)
    .description("write a name's content to standard output")
    .argument('<name>', 'such as /demo/index.html')
    .action(async (name: string, flags: ConsumerFlags) => {
      for (const part of await get({ ...flags, name }))
        if (!process.stdout.write(part)) await once(process.stdout, 'drain');
    });

  addFlags(command.command('stats'), GET_OPTIONS)
    .description('print the counters of a router or an origin on this machine, as JSON')
    .action(async (flags: ConsumerFlags) => {
      printJson(JSON.parse(Buffer.concat(await get({ ...flags, name: STATS_NAME })).toString()));
    });

  command
    .command('demo')
    .description('watch an update pass through two routers on loopback')
    .action(() => {
      const interrupted = new AbortController();
      void stopRequested().then(() => interrupted.abort());
      return runDemo((line) => printLines([line]), interrupted.signal);
    });
}
