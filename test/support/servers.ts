import { describe } from 'vitest';
import { isInstalled, PROGRAMS } from './servers/process.ts';

export { startSite } from './servers/site.ts';
export { startRedisWith } from './servers/start.ts';

/** A suite that needs `nginx`, `varnish` or `redis`. Without it the suite skips, except in CI, where it fails. */
export function serverSuite(server, name, body) {
  if (process.env.CI || isInstalled(server)) describe(name, body);
  else describe.skip(`${name} (skipped: run "apt-get install ${PROGRAMS[server].debian}")`, body);
}
