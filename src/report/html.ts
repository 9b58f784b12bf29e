import { createHash } from 'node:crypto';
import { printable } from '../base/text.ts';
import type { Page } from './page.ts';

function escaped(text: string): string {
  return printable(text).replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** JSON that cannot end its element, and whose text holds no control or direction codes. */
function embedded(page: Page): string {
  const plain = (_: string, value: unknown): unknown => (typeof value === 'string' ? printable(value) : value);
  return JSON.stringify(page, plain).replaceAll('<', '\\u003c');
}

/** One file that needs nothing else. Its policy lets only our own script run, and lets nothing be fetched. */
export function pageHtml(page: Page, bundle: string): string {
  // A parser ends a script at the first, treats the second specially, and reads CR as LF, which would change the hash.
  const script = bundle.replace(/<(?=\/script|!--)/gi, '\\x3c').replaceAll('\r', '');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>unstale ${page.command}: ${escaped(page.subject)}</title>
</head>
<body>
<noscript><h1>${escaped(page.headline)}</h1><p>The rest of this page needs JavaScript, but no network.</p></noscript>
<script type="application/json" id="page">${embedded(page)}</script>
<script>${script}</script>
</body>
</html>
`;
}
