import { once } from 'node:events';
import type { Command } from 'commander';
import { printable } from '../../base/text.ts';
import { runDemo } from '../../ndn/demo.ts';
import { type GetOptions, get } from '../../ndn/get.ts';
import type { OriginOptions } from '../../ndn/origin/options.ts';
import { startOrigin } from '../../ndn/origin/origin.ts';
import type { RouterOptions } from '../../ndn/router/options.ts';
import { startRouter } from '../../ndn/router/router.ts';
import { ORIGIN_PORT, ROUTER_PORT, type Service, STATS_NAME } from '../../ndn/service.ts';
import { printJson, printLines } from '../output.ts';
import { stopRequested } from '../signals.ts';

type ConsumerFlags = Omit<GetOptions, 'name'>;

const log = (line: string): void => void process.stderr.write(`${printable(line)}\n`);
const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Runs until a signal comes, and then prints the counters. */
async function serve(start: () => Promise<Service<unknown>>): Promise<void> {
  // A server outlives whoever reads its log.
  process.stderr.on('error', () => {});
  const stopping = stopRequested();
  const service = await start();
  await stopping;
  await service.close();
  printJson(service.stats());
}

function addServiceFlags(command: Command, port: number): Command {
  return command
    .option('--listen <address>', `HOST:PORT or unix:PATH; may be repeated (default: 127.0.0.1:${port})`, collect)
    .option('--max-faces <count>', 'connections that each address accepts (default: 1024)')
    .option('--retry-after <duration>', 'above a round trip from the origin to its farthest router (default: 250ms)');
}

function addConsumerFlags(command: Command): Command {
  return command
    .option('--via <address>', `a router or an origin (default: 127.0.0.1:${ROUTER_PORT})`)
    .option('--timeout <duration>', 'the longest wait for each packet (default: 4s)');
}

export function define(command: Command): void {
  command.description('Named Data Networking on real sockets, with caches that PIOR keeps fresh.');

  const origin = command
    .command('origin')
    .description('serve a folder, and push its changes to routers')
    .requiredOption('--dir <folder>', 'the folder to serve')
    .requiredOption('--prefix <name>', 'the name under which its files appear, such as /demo')
    .option('--freshness <scheme>', 'pior:auto, or pior:N to publish the N most requested names (default: pior:auto)')
    .option('--lease <duration>', 'how long a router that is cut off may go on serving (default: 2s)')
    .option('--memory <bytes>', 'for the files being served, and so the largest file (default: 512MiB)');
  addServiceFlags(origin, ORIGIN_PORT).action((flags: OriginOptions) => serve(() => startOrigin({ ...flags, log })));

  const router = command
    .command('router')
    .description('forward and cache')
    .requiredOption('--route <prefix=address>', 'where to send a prefix; may be repeated', collect)
    .option('--size <size>', 'packets (10k) or bytes (64MiB) in the cache (default: 10k)')
    .option('--policy <name>', 'lru, lfru, s3fifo or any other that runs live (default: lru)')
    .option('--max-pending <count>', 'Interests that may wait for an answer (default: 16k)');
  addServiceFlags(router, ROUTER_PORT).action((flags: RouterOptions) => serve(() => startRouter({ ...flags, log })));

  addConsumerFlags(command.command('get'))
    .description("write a name's content to standard output")
    .argument('<name>', 'such as /demo/index.html')
    .action(async (name: string, flags: ConsumerFlags) => {
      for (const part of await get({ ...flags, name }))
        if (!process.stdout.write(part)) await once(process.stdout, 'drain');
    });

  addConsumerFlags(command.command('stats'))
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
