// A web row's marks are the bits of `evidence.ts` that its own line shows, and these.

/** The logged cache looked for it, and had no copy. */
export const LOGGED_MISS = 2 ** 10;
/** The logged cache had a copy that was too old, or says something else that is neither a hit nor a miss. */
export const LOGGED_OTHER = 2 ** 11;
/** Cloudflare's DYNAMIC: no rule told it to cache this kind of file. */
export const NOT_ELIGIBLE = 2 ** 12;
/** The row's version is a Last-Modified date, not an ETag. */
export const DATED = 2 ** 13;
export const EVIDENCE_MASK = LOGGED_MISS - 1;
