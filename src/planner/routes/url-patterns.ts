// About a dozen patterns that cover a site, in the order in which a server must try them.
import { isLiteral, isWithin, routeMatcher } from '../../server/route-pattern.ts';
import { type Path, PUBLIC } from './paths.ts';
import { extensionOf } from './templates.ts';
import { heaviest } from './usage.ts';

export const EVERYTHING = '/**';
const MOST_ROUTES = 12;
const LEAST_PAGE_ROUTES = 3;
const MOST_STATIC_ROUTES = 3;
const MOST_FOLDERS = 3;
const MOST_OTHER_STATIC_FOLDERS = 6;
/** A folder of files that are asked for again less often than this may be no more than a scanner's guess. */
const LEAST_REPEATS = 3;
/** A route with less than this share of the requests is not worth a rule. */
const LEAST_SHARE = 0.01;
/** A public template that is left in the remainder loses its hits, so it counts for this much more. */
const PUBLIC_WEIGHT = 4;

/** Documents, archives and data are left out, since they are often one user's own. */
const STATIC_KINDS = Object.entries({
  code: 'css js mjs wasm woff woff2 ttf otf eot',
  media: 'png jpg jpeg gif webp avif svg ico bmp mp4 webm mp3 ogg m4s',
}).flatMap(([kind, extensions]) => extensions.split(' ').map((extension) => [extension, kind] as const));
const KIND_OF_EXTENSION = new Map(STATIC_KINDS);

/** A file in a folder with such a name is as likely to be one user's own. */
const PERSONAL_FOLDER =
  /^\/(accounts?|admin|api|attachments?|auth|captcha|dashboard|downloads?|files|invoices?|me|my.*|orders?|private|profiles?|protected|secure|sessions?|users?)$/i;

export interface UrlPattern {
  readonly pattern: string;
  readonly isStatic: boolean;
}

/** The first folder, with its slash, or nothing for a file at the root or a folder that no pattern can spell. */
function folderOf({ path }: Path): string {
  const end = path.indexOf('/', 1);
  return end > 0 && isLiteral(path.slice(1, end)) ? path.slice(0, end) : '';
}

function staticKindOf(file: Path): string | undefined {
  const kind = KIND_OF_EXTENSION.get(extensionOf(file.path)?.toLowerCase() ?? '');
  return kind && !PERSONAL_FOLDER.test(folderOf(file)) ? kind : undefined;
}

function eitherOf(words: readonly (string | undefined)[]): string {
  const distinct = [...new Set(words)].sort();
  return distinct.length === 1 ? `${distinct[0]}` : `{${distinct.join(',')}}`;
}

/**
 * Scripts and styles change with a release and pictures hardly ever, so the largest folders get a route for each. No
 * rule reaches beyond the folders in which the log has such files.
 */
function staticPatterns(files: readonly Path[], least: number): UrlPattern[] {
  const groupOf = (file: Path): string | undefined =>
    folderOf(file) ? `${folderOf(file)} ${staticKindOf(file)}` : undefined;
  const groups = heaviest(files, groupOf, ({ requests }) => requests)
    .filter(({ weight }) => weight >= least)
    .slice(0, MOST_STATIC_ROUTES)
    .map(({ name }) => name);
  const rest = files.filter((file) => !groups.includes(groupOf(file) ?? ''));
  const folders = heaviest(rest, folderOf, ({ repeats }) => repeats)
    .filter(({ name, weight }) => /^\/[\w-]+$/.test(name) && weight >= LEAST_REPEATS)
    .slice(0, MOST_OTHER_STATIC_FOLDERS)
    .map(({ name }) => name);
  const rules: [start: string, members: Path[]][] = [
    ...groups.map((group): [string, Path[]] => [
      `${group.split(' ')[0]}/**`,
      files.filter((file) => groupOf(file) === group),
    ]),
    [
      `/${eitherOf(folders.map((folder) => folder.slice(1)))}/**`,
      rest.filter((file) => folders.includes(folderOf(file))),
    ],
    ['/*', rest.filter(({ path, repeats }) => path.lastIndexOf('/') === 0 && repeats > 0)],
  ];
  return rules
    .filter(([, members]) => members.length > 0)
    .map(([start, members]) => ({
      pattern: `${start}.${eitherOf(members.map(({ path }) => extensionOf(path)))}`,
      isStatic: true,
    }));
}

/** The narrower of two templates has a literal where the other first has a wildcard. */
function narrowerFirst(first: string, second: string): number {
  const widths = (template: string): string =>
    template.replace(/[^/]+/g, (segment) => (segment.includes('*') ? '2' : segment.includes('{') ? '1' : '0'));
  return Number(widths(first) > widths(second)) - Number(widths(first) < widths(second));
}

function dynamicPatterns(pages: readonly Path[], least: number, room: number): string[] {
  const weightOf = ({ requests, evidence }: Path): number => requests * (evidence & PUBLIC ? PUBLIC_WEIGHT : 1);
  const popular = heaviest(pages, ({ template }) => template, weightOf).filter(({ weight }) => weight >= least);
  const foldersBeside = (templates: readonly string[]): string[] =>
    heaviest(pages, (page) => (templates.includes(page.template) ? undefined : folderOf(page) || undefined), weightOf)
      .filter(({ weight }) => weight >= least)
      .slice(0, MOST_FOLDERS)
      .map(({ name }) => `${name}/**`);
  for (let count = Math.min(room, popular.length); ; count--) {
    const templates = popular.slice(0, count).map(({ name }) => name);
    const folders = foldersBeside(templates);
    if (count + folders.length <= room || count === 0) return [...templates.sort(narrowerFirst), ...folders];
  }
}

/** The routes that the user vouched for come before any that would take part of them. */
export function urlPatterns(paths: readonly Path[], total: number, vouched: readonly string[]): UrlPattern[] {
  const least = total * LEAST_SHARE;
  const files = staticPatterns(paths.filter(staticKindOf), least);
  const matchFile = routeMatcher(files.map(({ pattern }) => pattern));
  const pages = paths.filter(({ path }) => matchFile(path) < 0);
  const share = paths.reduce((sum, { requests }) => sum + requests, 0) / total;
  const found = dynamicPatterns(
    pages,
    least,
    Math.max(LEAST_PAGE_ROUTES, Math.round(MOST_ROUTES * share) - files.length - 1),
  );
  const within = found.filter((pattern) => vouched.some((wide) => isWithin(pattern, wide)));
  const patterns = new Set([...within, ...vouched, ...found, EVERYTHING]);
  const dynamic = [...patterns].filter((pattern) => files.every((file) => file.pattern !== pattern));
  return [...files, ...dynamic.map((pattern) => ({ pattern, isStatic: false }))];
}
