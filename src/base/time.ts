/** The time of something that will not happen, such as the expiry of a copy with no TTL. It is after every other. */
export const NEVER = Number.POSITIVE_INFINITY;
