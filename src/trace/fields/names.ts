// The usual names of columns, the likeliest first.
import type { Role } from './role.ts';

const words = (text: string): string[] => text.split(/\s+/);

export const KEY_NAMES = words(
  'key cachekey keyid keyname keyhash objid objectid objectkey itemid itemkey lbn lba hashedpathquery hashedhostpathquery',
);
export const URL_NAMES = words(`url requesturl requrl httprequestrequesturl urloriginal fullurl uri requesturi requri
  clientrequesturi csuri request requestline path requestpath urlpath uripath clientrequestpath csuristem
  reqpath xenvoyoriginpath xenvoyoriginalpath httpurl httptarget urlfull req`);
/** These often name something else, so they count only where no column has a better name. */
const WEAK_KEY_NAMES = words(`id object obj item block blockid blocknumber page pageid resource file filename
  name objectname contentid productid sku offset hash`);
/** A block's address is its own only within a device, which then stands where a URL's host does. */
export const BLOCK_NAMES = words('lbn lba offset block blockid blocknumber');
export const DEVICE_NAMES = words('deviceid device volumeid volume diskid disknumber disk asu lun');
/** Of the names for a URL, those that include its query string. */
export const WHOLE_URL = /^(request|req|clientrequest|cs)ur[il]$/;

/** These count as a time or an operation only if the values fit. */
export const DOUBTFUL_NAMES = words('t when seconds action event type');
export const HIT_COUNT_NAMES = words('cachehits cachehit hit ishit');

/** These name the site's host for certain. A plain "host" may be the client's, or the machine that wrote the log. */
export const SITE_NAMES = words(`requesthost clientrequesthost httphost xhostheader hostheader cshost reqhost authority
  urldomain vhost virtualhost servername domainname`);

function responseHeader(name: string): string[] {
  return ['', 'senthttp', 'upstreamhttp', 'sc', 'response', 'resp', 'downstream'].map((prefix) => prefix + name);
}

export const NAMES: Readonly<Record<Role, readonly string[]>> = {
  key: [...KEY_NAMES, ...URL_NAMES, ...WEAK_KEY_NAMES],
  time: words(`timestamp ts time datetime optime edgestarttimestamp msec timeiso8601 timelocal eventtime starttime
    startutc unixtime unixtimestamp epoch epochtime clocktime accesstime logtime arrivaltime createdat t when
    requesttimestamp edgeendtimestamp reqtimesec timegenerated requestdatetime relativeunix date loggedat seconds`),
  date: words('date day'),
  op: words(`op operation method requestmethod httpmethod clientrequestmethod csmethod verb command cmd opcode optype
    reqmethod requestverb httprequestmethod opname operationtype requesttype iotype rw readwrite iswrite isread action event type`),
  status: words(`status statuscode httpstatus responsestatus edgeresponsestatus scstatus downstreamstatus responsecode
    httpstatuscode httpresponsestatuscode elbstatuscode respstatus httpcode code response`),
  size: words(`size objsize objectsize valuesize valsize itemsize bodybytessent edgeresponsebodybytes sccontentlen
    contentlength rspcontentlen responsebodysize respbodysize httpresponsebodybytes responsesize responsebytes downstreamcontentsize
    bodybytes bytes length len filesize bytessent sentbytes scbytes edgeresponsebytes`),
  keySize: words('keysize'),
  ttl: words('ttl timetolive maxage expiresin'),
  etag: responseHeader('etag'),
  host: [...SITE_NAMES, ...words('host hostname domain')],
  query: words('csuriquery querystring args query urlquery querystr uriquery requestquery'),
  count: words('opcount'),
  hit: [
    ...words(`upstreamcachestatus cachecachestatus cfcachestatus xedgeresulttype resulttype xcache senthttpxcache
      fastlyinfostate responsestate respstate cacheresult cachestatus cache cs ucs`),
    ...HIT_COUNT_NAMES,
    ...words('result status'),
  ],
  lastModified: responseHeader('lastmodified'),
  cacheControl: responseHeader('cachecontrol'),
  setCookie: responseHeader('setcookie'),
  vary: responseHeader('vary'),
  contentType: [...responseHeader('contenttype'), ...words('rspcontenttype edgeresponsecontenttype mimetype')],
  user: words('remoteuser csusername authuser clientusername httpauthorization authorization username userid user'),
  client: words(`clientip cip cliip remoteip remoteaddr sourceip clientaddress clienthost requestip xforwardedfor fwd
    client ip remotehost host`),
  agent: words(
    'useragent httpuseragent csuseragent clientrequestuseragent requestuseragent useragentoriginal ua agent',
  ),
  originTime: words(`upstreamresponsetime urt originresponsedurationms originresponsetime originduration upstreamtime
    upstreamservicetime xenvoyupstreamservicetime targetprocessingtime backendprocessingtime origintime apptime service`),
};

/** Sizes under these names count the response's headers too. */
export const SIZES_WITH_HEADERS = words('bytessent sentbytes scbytes edgeresponsebytes responsebytes');

const UNIT_WORDS = {
  s: 's|secs?|seconds',
  ms: 'ms|msecs?|millis|milliseconds',
  us: 'us|µs|usecs?|micros|microseconds',
  ns: 'ns|nanos|nanoseconds',
  min: 'mins?|minutes',
  h: 'h|hrs?|hours',
  days: 'days',
};
const UNIT_SUFFIX = new RegExp(` (in )?(${Object.values(UNIT_WORDS).join('|')}|bytes|utc)$`);

/** In lower case, with single spaces between its words. */
function spaced(name: string): string {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** Letters and digits alone, in lower case. */
export function plainName(name: string): string {
  return spaced(name).replaceAll(' ', '');
}

/** The unit of time that a name such as `time_ms` or `TTL (ms)` ends in. */
export function unitOf(name: string): keyof typeof UNIT_WORDS | undefined {
  const suffix = UNIT_SUFFIX.exec(` ${spaced(name)}`)?.[2] ?? '';
  const units = Object.keys(UNIT_WORDS) as (keyof typeof UNIT_WORDS)[];
  return units.find((unit) => new RegExp(`^(${UNIT_WORDS[unit]})$`).test(suffix));
}

/** The place of a name among `usual`, with or without a unit, or -1. */
export function rankOf(name: string, usual: readonly string[]): number {
  const rank = usual.indexOf(plainName(name));
  return rank >= 0 ? rank : usual.indexOf(spaced(name).replace(UNIT_SUFFIX, '').replaceAll(' ', ''));
}

/** Whether there are values, and at least this share of them pass. */
export function mostly<Value>(values: readonly Value[], passes: (value: Value) => unknown, share = 0.8): boolean {
  const needed = values.length * share;
  let passed = 0;
  for (let at = 0; passed < needed && passed + values.length - at >= needed; at++) if (passes(values[at])) passed++;
  return values.length > 0 && passed >= needed;
}
