// Long traces drawn from a seed, in which some lines are damaged or oddly written.
import { Random } from '../../src/base/random.ts';
import { HEAD_BYTES } from '../../src/trace/bytes/input.ts';

const START = 1_772_409_600;
const AGENTS = [
  'Mozilla/5.0 (X11; Linux x86_64; rv:121.0) Gecko/20100101 Firefox/121.0',
  'Mozilla/5.0 (compatible; Googlebot/2.1)',
  'kube-probe/1.29',
  '-',
];
const USERS = ['ann', 'u#', 'anonymous', '0', 'null', 'someone#@example.com', '""'];
const STRAY = [
  '"',
  '""',
  '\\',
  '\\"',
  ',',
  ' ',
  '  ',
  '\t',
  '\r',
  '\n',
  '#',
  '=',
  '-',
  '[',
  ']',
  ':',
  '0',
  'é',
  '\x01',
];

const iso = (time) => new Date(time * 1000).toISOString();
const local = (time) => `${iso(time).slice(8, 10)}/Mar/2026:${iso(time).slice(11, 19)} +0000`;

function drawRequest(random, time) {
  const pick = (...choices) => choices[Math.floor(random.uniform() ** 3 * choices.length)];
  const id = Math.floor(3000 * random.uniform() ** 3);
  const version = Math.floor((time - START) / (20 + id));
  const client = Math.floor(400 * random.uniform() ** 4);
  const status = pick(200, 200, 200, 200, 304, 404, 206, 500, 401, 403, 302);
  return {
    pick,
    time,
    id,
    key: `user:${id.toString(16).padStart(id % 45, 'f')}`,
    path: `/${id % 7 === 0 ? 'api' : 'media'}/${'x'.repeat(id % 40)}${id}${id % 5 === 0 ? `?v=${id % 3}` : ''}`,
    size: status === 304 ? 0 : 1000 + id * (id % 11 === 0 ? 1e8 : 3) + (id % 13 === 0 ? client : version * 50),
    status,
    method: pick('GET', 'GET', 'GET', 'GET', 'HEAD', 'POST', 'OPTIONS', 'FETCH'),
    address: client % 50 === 1 ? `2001:db8::${client}` : `192.0.${client >> 6}.${client & 63}`,
    user: id % 17 === 0 ? USERS[client % USERS.length].replace('#', client) : '-',
    agent: AGENTS[client < AGENTS.length ? client : 0],
    host: id % 3 === 0 ? 'img.example.com' : 'www.example.com',
    etag: `${id}-${version}`,
    cache: pick('HIT', 'MISS', 'EXPIRED', 'BYPASS'),
    control: id % 19 === 0 ? 'private' : `max-age=${60 * (id % 3)}`,
    seconds: (random.below(900) / 1000).toFixed(3),
  };
}

const combined = (r) =>
  `${r.address} - ${r.user} [${local(r.time)}] "${r.method} ${r.path} HTTP/1.1" ${r.status} ${r.size || '-'} "https://example.com/" "${r.agent}"`;

/** By name: the header, how a request is written, and the options to read it with. */
export const DRAWN = {
  keys: ['', (r) => r.key],
  numbers: ['', (r) => r.id * 1_000_003],
  csv: ['time,key,size', (r) => `${Math.floor(r.time)},${r.key},${1000 + r.id}`],
  'csv with times of every precision': [
    'timestamp,key',
    (r) =>
      `${r.pick(r.time.toFixed(r.id % 12), `${Math.floor(r.time)}${'123456789'.slice(0, 3 * (r.id % 4))}`)},${r.key}`,
  ],
  'csv with decimal commas': ['time;key', (r) => `${(r.time - START).toFixed(2).replace('.', ',')};${r.key}`],
  'csv with no times': ['key,note', (r) => (r.id === 500 ? 'key,note' : `${r.key},${r.cache}`)],
  'csv with quotes and CRLF': [
    '"time","op","key","size"\r',
    (r) =>
      `"${iso(r.time)}","${r.pick('get', 'set', 'del', 'ping')}","${r.key}${r.id === 9 ? '\na,b' : ''}", ${r.size}\r`,
  ],
  'tsv with counts and TTLs': [
    'date\ttime\tkey\tcount\tttl\thit',
    (r) => [...iso(r.time).slice(0, 19).split('T'), r.key, r.pick(1, 1, 2, 0), r.id % 4, r.pick(1, 0)].join('\t'),
  ],
  twitter: [
    '',
    (r) =>
      `${Math.floor(r.time - START)},${r.key}${r.id === 4 ? ',b' : ''},${r.key.length},${r.size},${r.id},${r.pick('get', 'get', 'set', 'add')},${r.pick(0, 60)}`,
  ],
  unstale: [
    '# unstale trace, version 1\ntime,op,key,size',
    (r) =>
      r.id > 2900
        ? `# unstale trace, version 1\n${{ 2901: 'time,op,key', 2902: 'time,op,key,ttl', 2903: 'time,op,key,ttl' }[r.id] ?? 'time,op,key,size'}`
        : `${(r.time - START).toFixed(4)},${r.pick('get', 'get', 'update')},${r.key}${r.id % 50 ? `,${r.size}` : ''}`,
  ],
  common: ['', (r) => combined(r).replace(/ "https.*/, '')],
  combined: ['', combined],
  'combined, by prefix and with no query': ['', combined, { keyPrefix: '/media', dropQuery: true }],
  'combined, with a host and added fields': [
    '',
    (r) => `${r.host}:443 ${combined(r)} cs=${r.cache} "${r.control}" "\\x22${r.etag}\\x22" urt=${r.seconds}`,
    { value: 'origin-time' },
  ],
  "combined, with Apache's escapes": [
    '',
    (r) => `${combined({ ...r, agent: `${r.agent}${'\\\\'.repeat(r.id % 3)}` })} "\\"${r.etag}\\""`,
  ],
  'a log format': [
    '',
    (r) => `${r.address}|${iso(r.time)}|${r.method}|${r.path}|${r.status}|${r.size}|${r.cache}|"${r.agent}"`,
    {
      logFormat:
        '$remote_addr|$time_iso8601|$request_method|$request_uri|$status|$body_bytes_sent|$upstream_cache_status|"$http_user_agent"',
    },
  ],
  w3c: [
    '#Fields: date time c-ip cs-method cs-uri-stem cs-uri-query sc-status sc-bytes',
    (r) =>
      `${iso(r.time).slice(0, 19).replace('T', ' ')} ${r.address} ${r.method} ${`${r.path}?-`.split('?', 2).join(' ')} ${r.status} ${r.size}`,
  ],
  jsonl: [
    '',
    ({ time, address, method, path, status, size, id, etag }) =>
      JSON.stringify({
        ts: Math.round(time * 1000),
        client: `${address}:${id + 1024}`,
        request: { method, uri: path },
        status,
        size,
        etag: id % 10 === 0 ? `"${etag}"` : etag,
      }),
  ],
  logfmt: [
    '',
    (r) => `time=${iso(r.time)} method=${r.method} path="${r.path}" host=${r.host} status=${r.status} bytes=${r.size}`,
  ],
};

/**
 * `damaged` and `late` are shares of the lines. Damage spares the start, by which the format is recognised. A damaged
 * line comes twice, as only the second can be read by its kind.
 */
export function drawTrace(name, seed, bytes, { damaged = 0, late = 0 } = {}) {
  const [header, write] = DRAWN[name];
  const random = new Random(seed, name);
  const lines = header ? [header] : [];
  for (let length = 0, time = START; length < bytes; time += random.uniform() / 20) {
    let line = String(write(drawRequest(random, time - (random.uniform() < late ? random.below(5) : 0))));
    if (length > HEAD_BYTES && random.uniform() < damaged) {
      const at = random.below(line.length + 1);
      line = line.slice(0, at) + STRAY[random.below(STRAY.length)] + line.slice(at + random.below(3) ** 3);
      lines.push(line);
    }
    lines.push(line);
    length += line.length + 1;
  }
  return lines.join('\n');
}
