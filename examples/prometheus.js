// Exports a cache's figures to Prometheus, and prints them: node examples/prometheus.js
import { Counter, Gauge, register } from 'prom-client';
import { createCache } from 'unstale';

const caches = { users: await createCache({ name: 'users', load: (id) => ({ id }) }) };

function expose(Metric, name, field, help) {
  new Metric({
    name: `unstale_${name}`,
    help,
    labelNames: ['cache'],
    collect() {
      this.reset();
      for (const [cache, instance] of Object.entries(caches)) this.inc({ cache }, Number(instance.stats()[field]));
    },
  });
}

expose(Counter, 'hits_total', 'hits', 'Gets answered from the cache.');
expose(Counter, 'misses_total', 'misses', 'Gets that waited for the origin.');
expose(Counter, 'load_errors_total', 'loadErrors', 'Loads that failed.');
expose(Counter, 'bus_errors_total', 'busErrors', 'Requests to the bus that failed.');
expose(Gauge, 'entries', 'entries', 'Entries held.');
expose(Gauge, 'leased', 'leased', '1 while this instance may serve hits.');

for (const id of [7, 7, 7]) await caches.users.get(id);
// A service returns this text from its /metrics route.
console.log(await register.metrics());
