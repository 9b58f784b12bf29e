/** What a column can hold. */
export const ROLES = [
  'key',
  'time',
  'date',
  'op',
  'status',
  'size',
  'keySize',
  'ttl',
  'etag',
  'host',
  'query',
  'count',
  'hit',
  'lastModified',
  'cacheControl',
  'setCookie',
  'vary',
  'contentType',
  'user',
  'client',
  'agent',
  'originTime',
] as const;
export type Role = (typeof ROLES)[number];

export const ROLE_SYNONYMS = [
  { name: 'key', synonyms: ['url'] },
  { name: 'op', synonyms: ['method'] },
  { name: 'hit', synonyms: ['cache', 'cachestatus'] },
  { name: 'time', synonyms: ['timestamp'] },
] as const;
