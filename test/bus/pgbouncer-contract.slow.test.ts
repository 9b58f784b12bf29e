import { contract } from './support/contract.ts';
import { pgbouncerSuite, startPgBouncer, startPostgres } from './support/postgres.ts';
import { remote } from './support/remote.ts';

pgbouncerSuite('the PostgreSQL bus through PgBouncer in transaction mode', () =>
  contract(async () => {
    const [server, ...pair] = await Promise.all([startPostgres(), remote(), remote()]);
    const bouncer = await startPgBouncer(server.port);
    const stop = () => pair.map(({ signal }) => signal('SIGKILL')) && bouncer.stop().then(server.stop);
    return { pair, options: { postgres: { url: bouncer.url, poll: '10ms' } }, stop };
  }),
);
