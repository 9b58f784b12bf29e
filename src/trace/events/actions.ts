// What a line says happened. Which requests and updates that makes can depend on the lines before it.

/** A read, with nothing known of how it ended. */
export const READ = 0;
/** A read that the traced cache answered, and one that it could not. */
export const HIT = 1;
export const MISS = 2;
/** A web request whose size is that of the whole body, and one whose size is not. */
export const WHOLE_RESPONSE = 3;
export const OTHER_RESPONSE = 4;
/** Gives a key a TTL, and is no event. */
export const EXPIRE = 5;
/** A write that may be an update, or may fill the cache after a miss. */
export const SET = 6;
/** A write that stores only what the cache lacks. */
export const FILL = 7;
export const CHANGE = 8;
export const DELETE = 9;
/** A line that is understood, and is neither a read nor a write. */
export const IGNORED = 10;
export const UNKNOWN = 11;

/** A row's tag is its action, with a hash of its version (an ETag, a date or a stored value) above these bits. */
export const ACTION_BITS = 4;
export const ACTION_MASK = 2 ** ACTION_BITS - 1;

export function isWrite(action: number): boolean {
  return action >= SET && action <= DELETE;
}

/** A table from each of the words, which spaces separate, to their action. */
export function actionTable(groups: readonly (readonly [action: number, words: string])[]): Map<string, number> {
  return new Map(groups.flatMap(([action, words]) => words.split(/\s+/).map((word) => [word, action])));
}
