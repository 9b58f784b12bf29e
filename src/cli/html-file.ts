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
import type { PageData, WithPageData } from '../analysis/page-data/page-data.ts';
import { InputError } from '../base/errors.ts';
import { quote } from '../base/text.ts';
import type { Page } from '../report/page.ts';

export type PageMaker = (pages: typeof import('../report/pages.ts')) => Page;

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
  });
}

export async function writePage(path: string, makePage: PageMaker): Promise<void> {
  const pages = await import('../report/pages.ts');
  const script = readFileSync(createRequire(import.meta.url).resolve('#report-page'), 'utf8');
  const html = pages.pageHtml(makePage(pages), script);
  if (statOf(path)?.isFile() === false) writeFileSync(path, html);
  else draft(path, html, renameSync);
}

/** Runs an analysis, in its costlier form if there is a page to write. */
export async function analyse<Options, Report>(
  plain: (options: Options) => Promise<Report>,
  forPage: (options: Options) => Promise<WithPageData<Report>>,
  options: Options & { readonly html?: string },
): Promise<{ readonly report: Report; readonly pageData?: PageData }> {
  return options.html === undefined ? { report: await plain(options) } : forPage(options);
}
