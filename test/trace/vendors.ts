// The same few requests, as each vendor's log writes them.
import { parquetWriteBuffer } from 'hyparquet-writer';
import { lines } from './read.ts';

const START = Date.UTC(2024, 4, 20, 8, 0, 0);
const AGENT = 'Mozilla/5.0 (X11; Linux) Demo/2.0';

export const VISITS = [
  ['GET', '/', 200, 900, 'MISS'],
  ['GET', '/a.css?v=1', 200, 4000, 'MISS'],
  ['GET', '/', 200, 900, 'HIT'],
  ['GET', '/gone', 503, 70, 'MISS'],
  ['PUT', '/', 204, 0, 'MISS'],
  ['GET', '/a.css?v=1', 200, 4000, 'HIT'],
].map(([method, url, status, size, cache], index) => {
  const date = new Date(START + index * 2000);
  const [, day, month, year, clock] = date.toUTCString().split(' ');
  const [path, query = '-'] = url.split('?');
  return {
    ...{ method, url, path, query, status, size, cache, date, clock },
    ip: `192.0.2.${index + 1}`,
    iso: date.toISOString(),
    epoch: date.getTime() / 1000,
    local: `${day}/${month}/${year}:${clock} +0000`,
    request: `${method} ${url} HTTP/1.1`,
    absolute: `${method} https://shop.example:443${url} HTTP/1.1`,
  };
});

const each = (line) => VISITS.map(line);
const json = (object) => each((visit) => JSON.stringify(object(visit)));
const csv = (header, row) => [header, ...each((visit) => `"${row(visit).join('","')}"`)];
const balancer = (v) =>
  `${v.iso} app/lb/1 ${v.ip}:5000 10.0.0.1:80 0.000 0.250 0.000 ${v.status} ${v.status} 80 ${v.size} "${v.absolute}" "${AGENT}" - -`;
const envoy = (flags) =>
  each(
    (v) =>
      `[${v.iso}] "${v.request}" ${v.status} ${flags} 0 ${v.size} 260 250 "-" "${AGENT}" "id" "shop.example" "10.0.0.1:80" x`,
  );
const haproxy = (captured) =>
  each(
    (v) =>
      `${v.ip}:5000 [${v.local.slice(0, 20)}.120] in~ web/a 0/0/1/250/251 ${v.status} ${v.size} - - ---- 1/1/0/0/0 0/0 ${captured}"${v.request}"`,
  );
const frontDoor = (v) => ({
  time: v.iso,
  operationName: 'Microsoft.Cdn/Profiles/AccessLog/Write',
  properties: {
    httpMethod: v.method,
    requestUri: `https://shop.example${v.url}`,
    requestBytes: '9',
    responseBytes: `${v.size}`,
    httpStatusCode: `${v.status}`,
    cacheStatus: v.cache,
  },
});
const ecs = (v) => ({
  '@timestamp': v.iso,
  host: { name: `web${v.epoch % 4}.example.net` },
  url: { original: v.url },
  http: {
    request: { method: v.method, body: { bytes: 5 } },
    response: { status_code: v.status, body: { bytes: v.size } },
  },
});

export const COMBINED = each((v) => `${v.ip} - - [${v.local}] "${v.request}" ${v.status} ${v.size} "-" "${AGENT}"`);
export const FASTLY = json((v) => ({
  ...{ timestamp: v.iso, client_ip: v.ip, host: 'shop.example', url: v.url, request_method: v.method },
  ...{
    response_state: `${v.cache}-CLUSTER`,
    response_status: v.status,
    response_body_size: v.size,
    fastly_is_edge: true,
  },
}));

/** Each has its format's name, its lines, and whether it gives a cache status and the origin's time. */
export const WEB_LOGS = {
  ALB: ['elb', each((v) => `h2 ${balancer(v)} arn "Root=1" "shop.example"`), { origin: true }],
  'Classic ELB': ['elb', each(balancer), { origin: true }],
  S3: [
    's3',
    each(
      (v) =>
        `owner files [${v.local}] ${v.ip} - ID REST.${v.method}.OBJECT ${v.path.slice(1) || 'index'} "${v.method} ${v.path}?sig=${v.epoch} HTTP/1.1" ${v.status} - 7 ${v.size || '-'} 260 250 "-" "${AGENT}" -`,
    ),
    { origin: true },
  ],
  CloudFront: [
    'w3c',
    each((v) =>
      [
        v.iso.slice(0, 10),
        v.clock,
        'FRA56-P3',
        v.size,
        v.ip,
        v.method,
        'd1.example',
        v.path,
        v.status,
        '-',
        'Demo',
        v.query,
        '-',
        v.cache === 'HIT' ? 'RefreshHit' : 'Miss',
      ].join('\t'),
    ),
    { cache: true },
  ],
  HAProxy: ['haproxy', haproxy(''), { origin: true }],
  'HAProxy with captures': ['haproxy', haproxy(`{shop.example|${AGENT}} {max-age=60} `), { origin: true }],
  Envoy: ['envoy', envoy('-'), { origin: true }],
  Istio: ['envoy', envoy('- via_upstream - "-"'), { origin: true }],
  'Istio JSON': [
    'jsonl',
    json((v) => ({
      start_time: v.iso,
      method: v.method,
      path: v.url,
      authority: 'shop.example',
      response_code: v.status,
      bytes_received: 3,
      bytes_sent: v.size,
      upstream_service_time: '250',
      upstream_host: '10.0.0.1:80',
    })),
    { origin: true },
  ],
  'Nginx Proxy Manager': [
    'proxyManager',
    each(
      (v) =>
        `[${v.local}] ${v.cache} 502, ${v.status} ${v.status} - ${v.method} https shop.example "${v.url}" [Client ${v.ip}] [Length ${v.size}] [Gzip -] [Sent-to app] "${AGENT}" "-"`,
    ),
    { cache: true },
  ],
  'its redirections': [
    'proxyManager',
    each(
      (v) =>
        `[${v.local}] ${v.status} - ${v.method} http shop.example "${v.url}" [Client ${v.ip}] [Length ${v.size}] [Gzip 2.1] "${AGENT}" "-"`,
    ),
    {},
  ],
  'ingress-nginx': [
    'access',
    COMBINED.map((line) => `${line} 80 0.251 [default-web-80] [] 10.0.0.1:80 900 0.250 200 id`),
    { origin: true },
  ],
  'nginx with labels': [
    'access',
    COMBINED.map((line, index) => `${line} rt=0.3 urt="0.250" cs=${VISITS[index].cache}`),
    { origin: true, cache: true },
  ],
  logfmt: [
    'logfmt',
    each(
      (v) => `time=${v.iso} msg="a \\"b\\" c=d" method=${v.method} path="${v.url}" status=${v.status} size=${v.size}`,
    ),
    {},
  ],
  LTSV: [
    'ltsv',
    each((v) => `time:[${v.local}]\thost:${v.ip}\treq:${v.request}\tstatus:${v.status}\tsize:${v.size}\tapptime:0.250`),
    { origin: true },
  ],
  Fastly: ['jsonl', FASTLY, { cache: true }],
  Akamai: [
    'jsonl',
    json((v) => ({
      reqTimeSec: `${v.epoch}.000`,
      statusCode: `${v.status}`,
      reqHost: 'shop.example',
      reqMethod: v.method,
      reqPath: v.path.slice(1) || 'index',
      queryStr: v.query,
      objSize: `${v.size}`,
      cacheStatus: v.cache === 'HIT' ? '1' : '0',
    })),
    { cache: true },
  ],
  'Front Door': ['jsonl', json(frontDoor), { cache: true }],
  'Front Door in records': ['jsonl', [JSON.stringify({ records: each(frontDoor) })], { cache: true }],
  'a JSON array': ['jsonl', [JSON.stringify(each(ecs), null, 2)], {}],
  Elasticsearch: [
    'jsonl',
    [JSON.stringify({ took: 1, hits: { total: { value: 6 }, hits: each((v) => ({ _id: v.ip, _source: ecs(v) })) } })],
    {},
  ],
  'Athena, of ALB': [
    'csv',
    csv(
      '"type","time","client_ip","target_processing_time","elb_status_code","target_status_code","received_bytes","sent_bytes","request_verb","request_url"',
      (v) => ['https', v.iso, v.ip, 0.25, v.status, 200, 80, v.size, v.method, `https://shop.example:443${v.url}`],
    ),
    { origin: true },
  ],
  'Athena, of CloudFront': [
    'csv',
    csv('"date","time","bytes","request_ip","method","host","uri","status","query_string","result_type"', (v) => [
      v.iso.slice(0, 10),
      v.clock,
      v.size,
      v.ip,
      v.method,
      'd1.example',
      v.path,
      v.status,
      v.query,
      v.cache,
    ]),
    { cache: true },
  ],
  'Athena, of S3': [
    'csv',
    csv('"requestdatetime","operation","key","request_uri","httpstatus","bytessent","objectsize"', (v) => [
      v.local,
      `REST.${v.method}.OBJECT`,
      v.path,
      v.request,
      v.status,
      7,
      v.size,
    ]),
    {},
  ],
  Kibana: [
    'csv',
    csv(
      '"@timestamp","http.request.method","url.original","http.response.status_code","http.response.body.bytes"',
      (v) => [`May 20, 2024 @ ${v.clock}.000`, v.method, v.url, v.status, v.size.toLocaleString('en-US')],
    ),
    {},
  ],
};

const syslog = (line, source) => `May 20 08:00:00 box ${source}[7]: ${line}`;
export const WRAPPERS = {
  Docker: (line) => JSON.stringify({ log: `${line}\n`, stream: 'stdout', time: VISITS[0].iso }),
  journald: (line, source) =>
    JSON.stringify({ __REALTIME_TIMESTAMP: '1716192000000000', SYSLOG_IDENTIFIER: source, MESSAGE: line }),
  Compose: (line, source) => `\x1b[36m${`${source}-1`.padEnd(8)}|\x1b[0m ${line}`,
  'Compose with times': (line, source) => `${source}-1  | 2024-05-20T08:00:00.000000001Z ${line}`,
  syslog,
  'RFC 5424': (line, source) => `<134>1 ${VISITS[0].iso} box ${source} 7 - - ${line}`,
  Kubernetes: (line) => `2024-05-20T08:00:00.000000001Z stdout F ${line}`,
  CloudWatch: (line) => JSON.stringify({ timestamp: 1716192000000, message: line }),
  'syslog in Docker': (line, source) => WRAPPERS.Docker(syslog(line, source)),
};

/** Two reads of one block with a write between them, and a read of the same block of another device. */
const io = (row) => lines(row(0, 0, 'R'), row(1, 0, 'W'), row(2, 0, 'R'), row(3, 1, 'R'));
export const BLOCK_TRACES = {
  msr: io((time, disk, op) => `1281663720${time}0000000,web,${disk},${op === 'R' ? 'Read' : 'Write'},8192,4096,77`),
  spc: io((time, disk, op) => `${disk},16,4096,${op},${time}.000000,extra`),
  alibaba: io((time, disk, op) => `${disk},${op},8192,4096,157780800${time}000000`),
  tencent: io((time, disk, op) => `153832320${time},16,8,${Number(op === 'W')},${1000 + disk}`),
  ibm: io(
    (time, disk, op) =>
      `${time}000 REST.${op === 'R' ? 'GET' : 'PUT'}.OBJECT ab${disk} 4096${op === 'R' ? ' 0 99' : ''}`,
  ),
};

export const WIKIMEDIA = lines('0\t-8812734651\t4096\t0.000210', '1\t-8812734651\t4096\t0.000190');

export const MEMCACHED = lines(
  'OK',
  'ts=1716192000.5 gid=1 type=item_get key=a%3A1 status=not_found clsid=0 cfd=20 size=0',
  'ts=1716192000.40 gid=2 type=item_store key=a%3A1 status=stored cmd=set ttl=60 clsid=1 cfd=20 size=50',
  'ts=1716192001.5 gid=3 type=item_get key=a%3A1 status=found clsid=1 cfd=20 size=50',
  'ts=1716192001.900 gid=4 type=item_store key=a%3A1 status=stored cmd=set ttl=60 clsid=1 cfd=20 size=50',
  'ts=1716192002.5 gid=5 type=item_store key=b status=not_stored cmd=add ttl=0 clsid=1 cfd=21 size=9',
  'ts=1716192003.5 gid=6 type=item_get key=b status=found clsid=1 cfd=21 size=70',
  'ts=1716192004.5 gid=7 type=deleted key=b cmd=delete clsid=1 size=70',
  'ts=1716192005.5 gid=8 type=eviction key=c fetch=no ttl=-1 la=5 clsid=1',
);

export function parquet(settings = {}) {
  const column = (name, type, value) => ({ name, type, data: each(value) });
  const columnData = [
    column('time', 'TIMESTAMP', (v) => v.date),
    column('method', 'STRING', (v) => v.method),
    column('url', 'STRING', (v) => v.url),
    column('status', 'INT32', (v) => v.status),
    column('bytes', 'INT64', (v) => BigInt(v.size)),
  ];
  return Buffer.from(parquetWriteBuffer({ columnData, ...settings }));
}
