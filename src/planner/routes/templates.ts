// From paths to the templates that a person would write for them: /news/484/photos is /news/{id}/photos.
import { isLiteral, SLUG } from '../../server/route-pattern.ts';

/** A folder with more names than this holds data, such as slugs, and not the pages of an application. */
const MOST_NAMES = 50;
/** A name with this share of its folder's requests keeps its spelling even there. */
const PROMINENT = 0.1;

const ARTICLE = new RegExp(`^${SLUG}(?:[.]html)?$`);

export interface Templated {
  readonly path: string;
  readonly requests: number;
}

export function extensionOf(path: string): string | undefined {
  return /[^/]\.([a-z][a-z\d]{0,5})$/i.exec(path)?.[1];
}

function wildcardFor(segment: string): string {
  const extension = extensionOf(segment);
  return extension ? `*.${extension}` : '*';
}

function segmentTemplate(segment: string, depth: number): string {
  // At the root, a wildcard would also take the site's own pages, such as /my-account.
  if (depth === 0 && ARTICLE.test(segment)) return segment.replace(/^[^.]*/, '{slug}');
  if (segment === '' || /^v\d$/.test(segment)) return segment;
  if (!isLiteral(segment)) return wildcardFor(segment);
  if (/^[a-z_-]{0,12}\d+(\.[a-z]+)?$/i.test(segment)) return segment.replace(/\d+/, '{id}');
  return /\d.*\d/.test(segment) || segment.length > 40 ? wildcardFor(segment) : segment;
}

/** One template for each path, in the same order. */
export function templatesOf(paths: readonly Templated[]): string[] {
  const segments = paths.map(({ path }) => path.split('/').slice(1).map(segmentTemplate));
  const templates = paths.map(() => '');
  for (let depth = 0, open = [...paths.keys()]; open.length > 0; depth++) {
    const folders = new Map<string, { requests: number; names: Map<string, number> }>();
    for (const index of open) {
      const folder = folders.get(templates[index]) ?? { requests: 0, names: new Map() };
      folders.set(templates[index], folder);
      const name = segments[index][depth];
      folder.requests += paths[index].requests;
      folder.names.set(name, (folder.names.get(name) ?? 0) + paths[index].requests);
    }
    for (const index of open) {
      const name = segments[index][depth];
      const { requests, names } = folders.get(templates[index]) as { requests: number; names: Map<string, number> };
      // Scanners try thousands of names at the root, which says nothing of the site's own.
      const isSlug =
        names.size > MOST_NAMES &&
        isLiteral(name) &&
        (depth > 0 || extensionOf(name) === 'html') &&
        (names.get(name) ?? 0) < requests * PROMINENT;
      templates[index] += `/${isSlug ? wildcardFor(name) : name}`;
    }
    open = open.filter((index) => segments[index].length > depth + 1);
  }
  return templates;
}
