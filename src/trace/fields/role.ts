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
] as const;
export type Role = (typeof ROLES)[number];

export const ROLE_SYNONYMS = [
  { name: 'key', synonyms: ['url'] },
  { name: 'op', synonyms: ['method'] },
  { name: 'time', synonyms: ['timestamp'] },
] as const;
