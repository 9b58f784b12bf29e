const given = new Set<string>();
const MOST_WARNINGS = 100;

/** Reports a likely mistake that cannot be an error, because programs that make it have to keep running. */
export function warnOnce(code: string, message: string): void {
  if (given.has(message) || given.size >= MOST_WARNINGS) return;
  given.add(message);
  process.emitWarning(message, { type: 'UnstaleWarning', code });
}
