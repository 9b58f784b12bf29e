import { type Command, Option } from 'commander';
import { csvField, printable } from '../base/text.ts';
import { type PageMaker, writePage } from './html-file.ts';

export interface OutputFlags {
  readonly html?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
}

interface Printable {
  readonly version?: number;
  readonly results?: readonly object[];
  readonly warnings?: readonly string[];
}

export function addOutputFlags(command: Command): void {
  command
    .optionsGroup('Output (default: a table for people):')
    .addOption(new Option('--json', 'one JSON object').conflicts('csv'))
    .option('--csv', 'one row a result');
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${printable(warning)}\n`);
}

export function printLines(lines: readonly string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

/** JSON escapes only some of the codes that act on a terminal. */
export function jsonText(value: unknown): string {
  const escaped = (code: string): string => `\\u${code.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, 2).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escaped);
}

export function printJson(value: unknown): void {
  printLines([jsonText(value)]);
}

/** One column for each field that holds a plain value. */
export function csvLines(rows: readonly object[]): string[] {
  const isPlain = (value: unknown): boolean => value === null || typeof value !== 'object';
  const records = rows as readonly Record<string, string | number | boolean | null | undefined>[];
  const fields = [...new Set(records.flatMap((row) => Object.keys(row).filter((field) => isPlain(row[field]))))];
  const cell = (value: (typeof records)[number][string]): string =>
    csvField(typeof value === 'string' ? printable(value) : value);
  return [fields.join(','), ...records.map((row) => fields.map((field) => cell(row[field])).join(','))];
}

/** Prints a report in the form that the flags ask for, and its warnings to standard error. */
export async function emit(
  report: Printable,
  flags: OutputFlags,
  forPeople: () => readonly string[],
  makePage?: PageMaker,
): Promise<void> {
  // The page goes first, since a reader such as `head` ends the process. If it fails, the results are still printed.
  try {
    if (makePage && flags.html !== undefined) await writePage(flags.html, makePage);
  } finally {
    if (flags.json) printJson(report);
    else printLines(flags.csv ? csvLines(report.results ?? []) : forPeople());
    warn(report.warnings ?? []);
  }
}
