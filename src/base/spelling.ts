// A program writes `maxStale` where a shell writes `--max-stale`, and an error must use its reader's spelling.
// Until it is known who reads a message, it holds both, between Unicode's marks for annotated text.
const BOTH_SPELLINGS = /\ufff9([^\ufffa]*)\ufffa([^\ufffb]*)\ufffb/g;

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** Words that differ between a program and a shell, for the message of an `InputError`. */
export function spelt(inProgram: string, inShell: string): string {
  return `\ufff9${inProgram}\ufffa${inShell}\ufffb`;
}

/** An option's name, with a value if one is given: `maxStale: '1%'` in a program, and `--max-stale 1%` in a shell. */
export function named(option: string, value?: string | number | true): string {
  const flag = flagOf(option);
  if (value === undefined) return spelt(option, flag);
  if (value === true) return spelt(`${option}: true`, flag);
  return spelt(`${option}: ${typeof value === 'string' ? `'${value}'` : value}`, `${flag} ${value}`);
}

export function forProgram(wording: string): string {
  return wording.replace(BOTH_SPELLINGS, '$1');
}

export function forShell(wording: string): string {
  return wording.replace(BOTH_SPELLINGS, '$2');
}
