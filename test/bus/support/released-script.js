import { readFileSync } from 'node:fs';

const SCRIPT = readFileSync(new URL('../../release/fixtures/redis-sync.lua', import.meta.url), 'utf8');
const SUFFIXES = ['state', 'leases', 'acks', 'deadlines', 'intents', 'log', 'writers'];

/** A bus for one cache that says to Redis exactly what 0.1.0 does, with that release's script. */
export async function releasedScriptBus(url) {
  const { createClient } = await import('redis');
  const client = await createClient({ url, RESP: 3 })
    .on('error', () => {})
    .connect();
  return {
    link(name, onNotice) {
      const stem = `unstale:{${name}}`;
      const channel = `${stem}:notices`;
      // That release knows nothing of marks.
      const read = (text) => {
        const { mark: _mark, entries, ...rest } = JSON.parse(text);
        return { ...rest, entries: entries.map((body) => body.replace(/"mark":"\w*","after":"\w*",/, '')) };
      };
      let subscribed;
      return {
        async sync({ instance, epoch, position, lease, longest, appends }) {
          await (subscribed ??= client.subscribe([channel, `${channel}:${instance}`], (text) => onNotice(read(text))));
          const entries = appends.flatMap(({ body, opens = '', closes = '', hold = 0 }) => [body, opens, closes, hold]);
          const values = [channel, instance, epoch, position, lease, longest, ...entries].map(String);
          return read(await client.eval(SCRIPT, { keys: SUFFIXES.map((key) => `${stem}:${key}`), arguments: values }));
        },
        close: () => client.destroy(),
      };
    },
  };
}
