// About a dozen patterns that cover a site, in the order in which a server must try them.
import { isLiteral, pathExpression } from '../../server/route-pattern.ts';
import { type Path, PUBLIC } from './paths.ts';
import { extensionOf } from './templates.ts';
import { heaviest } from './usage.ts';

export const EVERYTHING = '/**';
const MOST_ROUTES = 12;
const MOST_STATIC_ROUTES = 3;
const MOST_FOLDERS = 3;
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

export interface UrlPattern {
  readonly pattern: string;
  readonly isStatic: boolean;
}

function staticKindOf({ path }: Path): string | undefined {
  return KIND_OF_EXTENSION.get(extensionOf(path)?.toLowerCase() ?? '');
}

/** The first folder, with its slash, or nothing for a file at the root or a folder that no pattern can spell. */
function folderOf({ path }: Path): string {
  const [, folder, ...rest] = path.split('/');
  return rest.length > 0 && isLiteral(folder) ? `/${folder}` : '';
}

function staticPattern(folder: string, files: readonly Path[]): UrlPattern {
  const extensions = [...new Set(files.map(({ path }) => extensionOf(path)))].sort();
  const ending = extensions.length === 1 ? extensions[0] : `{${extensions.join(',')}}`;
  return { pattern: `${folder}/**.${ending}`, isStatic: true };
}

/** Scripts and styles change with a release and pictures hardly ever, so the largest folders get a route for each. */
function staticPatterns(files: readonly Path[], least: number): UrlPattern[] {
  const groupOf = (file: Path): string => `${folderOf(file)} ${staticKindOf(file)}`;
  const groups = heaviest(files, groupOf, ({ requests }) => requests)
    .filter(({ weight }) => weight >= least)
    .slice(0, MOST_STATIC_ROUTES)
    .map(({ name }) => name)
    .sort((a, b) => b.indexOf(' ') - a.indexOf(' '));
  const rest = files.filter((file) => !groups.includes(groupOf(file)));
  return [
    ...groups.map((group) =>
      staticPattern(
        group.split(' ')[0],
        files.filter((file) => groupOf(file) === group),
      ),
    ),
    ...(rest.length > 0 ? [staticPattern('', rest)] : []),
  ];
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

/** Whether every path that matches `narrow` matches `wide`. Each wildcard is tried with a text that only a wildcard takes. */
export function isWithin(narrow: string, wide: string): boolean {
  const expression = new RegExp(pathExpression(wide));
  const probe = narrow.replaceAll('{id}', '90817263').replaceAll('**', '%/%').replaceAll('*', '%');
  const [, before, choices, after] = /^(.*)\{(.*)\}(.*)$/.exec(probe) ?? ['', probe, '', ''];
  return choices.split(',').every((choice) => expression.test(before + choice + after));
}

/** The routes that the user vouched for come before any that would take part of them. */
export function urlPatterns(paths: readonly Path[], total: number, vouched: readonly string[]): UrlPattern[] {
  const least = total * LEAST_SHARE;
  const files = staticPatterns(paths.filter(staticKindOf), least);
  const pages = paths.filter((path) => !staticKindOf(path));
  const found = dynamicPatterns(pages, least, MOST_ROUTES - files.length - 1);
  const within = found.filter((pattern) => vouched.some((wide) => isWithin(pattern, wide)));
  const patterns = new Set([...within, ...vouched, ...found, EVERYTHING]);
  const dynamic = [...patterns].filter((pattern) => files.every((file) => file.pattern !== pattern));
  return [...files, ...dynamic.map((pattern) => ({ pattern, isStatic: false }))];
}
