// What a log shows about who may be given a response. Each is one bit, of a line or of all the lines of a key.

/** Cache-Control says `public`, or gives a positive `max-age` or `s-maxage`, with nothing against. */
export const PUBLIC_HEADERS = 1;
/** The logged cache served it. */
export const LOGGED_HIT = 2;
/** Its content type is that of an image, a font, a script, a style sheet or media. */
export const STATIC_TYPE = 4;
/** `private`, `no-store`, Set-Cookie or `Vary: *`, which must never be overridden. */
export const DECLARED_PRIVATE = 8;
/** The logged cache passed it by, or missed it time after time while it served others. */
export const LOGGED_BYPASS = 16;
/** It was asked for under a user's name, and nothing says that the answer is public. */
export const AUTHENTICATED = 32;
export const VARIES_BY_CLIENT = 64;
export const ALWAYS_CHANGING = 128;
/** The captured server already held the key when the capture began. */
export const HELD_AT_START = 256;
/** `no-cache` or `max-age=0`: a cache may keep it, but must ask the origin before each use. */
export const MUST_REVALIDATE = 512;
/** Its last answer was 404 or 410. The bits between are those of `events/marks.ts`. */
export const NOT_FOUND = 2 ** 14;

/** The reasons against sharing, the strongest first. */
export const REASONS = [
  { bit: DECLARED_PRIVATE, reason: 'private', words: 'marked private or no-store, or sets a cookie' },
  { bit: AUTHENTICATED, reason: 'authenticated', words: 'requested by a signed-in user' },
  { bit: LOGGED_BYPASS, reason: 'bypassed', words: 'not kept by the logged cache' },
  { bit: VARIES_BY_CLIENT, reason: 'varies', words: 'differs from client to client' },
  { bit: ALWAYS_CHANGING, reason: 'changing', words: 'differs nearly every time' },
] as const;

export const AGAINST_SHARING = REASONS.reduce((bits, { bit }) => bits | bit, 0);

/** The strongest reason against sharing, or an empty string if there is none. */
export function describeEvidence(bits: number): string {
  return REASONS.find(({ bit }) => bits & bit)?.words ?? '';
}
