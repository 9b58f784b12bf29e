// `--html FILE`: the path is checked before the run, and the page takes its place whole or not at all.
import {
  accessSync,
  constants,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { OBSERVATIONS, type Observations, type Observed } from '../analysis/page-data/observer.ts';
import { InputError } from '../base/errors.ts';
import { parseCount } from '../base/quantities.ts';
import { quote } from '../base/text.ts';
import type { Page } from '../report/page.ts';

export interface HtmlFlags extends Observed {
  readonly html?: string;
  readonly instances?: number | string;
}

export type PageMaker = (
  pages: typeof import('../report/pages.ts'),
  observations: Observations,
  instances: number,
) => Page;

const FAULTS: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  ENAMETOOLONG: 'the name is too long',
};

function refusal(path: string, fault: string): InputError {
  return new InputError(
    `--html: ${quote(path)} cannot be written, as ${fault}; give another path, such as report.html.`,
  );
}

/** Writes beside the file, and then hands the draft to `finish`. A link is followed, and a file keeps its mode. */
function draft(path: string, text: string, finish: (draft: string, target: string) => void): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    const target = existing ? realpathSync(path) : path;
    if (existing) accessSync(target, constants.W_OK);
    const name = join(dirname(target), `.unstale-${process.pid}.tmp`);
    writeFileSync(name, '', { mode: existing?.mode, flag: 'wx' });
    temporary = name;
    writeFileSync(temporary, text);
    finish(temporary, target);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw refusal(path, FAULTS[code] ?? message);
  } finally {
    if (temporary) rmSync(temporary, { force: true });
  }
}

function statOf(path: unknown): ReturnType<typeof statSync> {
  try {
    return statSync(String(path).replace(/^file:/, ''));
  } catch {
    return undefined;
  }
}

function checkPath(path: string, inputs: readonly unknown[]): void {
  const existing = statOf(path);
  if (path === '' || path.startsWith('-')) throw refusal(path, 'it is not the name of a file');
  if (existing?.isDirectory() || /[\\/]$/.test(path)) throw refusal(path, 'it is a folder');
  if (existing && !existing.isFile()) return;
  if (existing && inputs.map(statOf).some((input) => input?.ino === existing.ino && input.dev === existing.dev)) {
    throw refusal(path, 'it is also an input');
  }
  // "plan --html access.log" must not cost the user their log.
  if (existing?.size && !/\.html?$/i.test(path)) throw refusal(path, 'it exists, and its name does not end in .html');
  draft(path, '', () => {});
}

export function addHtmlFlag(command: Command): void {
  command.option('--html <file>', 'also write a page of charts, which opens offline').hook('preAction', () => {
    const { html, ...others } = command.opts();
    if (html === undefined) return;
    checkPath(html, [...command.args, ...Object.values(others)]);
    // The flags become the run's options, which is how the run finds this.
    Object.assign(command.opts(), { [OBSERVATIONS]: {} });
  });
}

export async function writePage(flags: HtmlFlags, makePage: PageMaker): Promise<void> {
  if (flags.html === undefined) return;
  const pages = await import('../report/pages.ts');
  const page = makePage(pages, flags[OBSERVATIONS] ?? {}, parseCount(flags.instances ?? 1, '--instances'));
  const html = pages.pageHtml(page, readFileSync(createRequire(import.meta.url).resolve('#report-page'), 'utf8'));
  if (statOf(flags.html)?.isFile() === false) writeFileSync(flags.html, html);
  else draft(flags.html, html, renameSync);
}
