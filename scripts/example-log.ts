// Writes examples/access.log.gz: one made-up day of a small shop, in nginx's combined format.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { fixedUniform, Random } from '../src/base/random.ts';

const DAY = 86_400;
const VISITS = 2200;
const PRODUCTS = 400;
/** When the scripts and styles are replaced. */
const RELEASE = 14.2 * 3600;
const ASSETS = ['site.css', 'site.js', 'cart.js', 'text.woff2'];

const random = new Random(1, 'example log');
const lines: { readonly time: number; readonly text: string }[] = [];

/** A size that changes `changes` times a day, at moments of the object's own. */
function sizeAt(object: number, time: number, typical: number, changes: number): number {
  const version = Math.floor((time / DAY) * changes + fixedUniform(object, 1));
  return Math.round(typical * (0.5 + fixedUniform(object, 2))) + 37 * version;
}

function log(client: number, time: number, url: string, size: number): void {
  if (time >= DAY) return;
  const clock = new Date(time * 1000).toISOString().slice(11, 19);
  const request = `[02/Mar/2026:${clock} +0000] "GET ${url} HTTP/1.1" 200 ${size}`;
  lines.push({ time, text: `2001:db8::${client.toString(16)} - - ${request} "-" "Mozilla/5.0"\n` });
}

/** Low numbers are the popular ones. */
const popular = (count: number): number => Math.floor(count ** random.uniform());

for (let client = 1; client <= VISITS; client++) {
  let time = (DAY * (random.uniform() + random.uniform())) / 2;
  log(client, time, '/', sizeAt(0, time, 30_000, 12));
  for (const [index, asset] of ASSETS.entries()) {
    const released = time > RELEASE && !asset.endsWith('woff2') ? 512 : 0;
    log(client, time, `/assets/${asset}`, sizeAt(1000 + index, 0, 40_000, 0) + released);
  }
  const basket = 200 + random.below(3000);
  for (let pages = 1 + random.below(5); pages > 0; pages--) {
    time += random.exponential(40);
    const product = popular(PRODUCTS);
    log(client, time, `/products/${product}`, sizeAt(product, time, 18_000, 2));
    log(client, time, `/images/${product}.jpg`, sizeAt(2000 + product, 0, 90_000, 0));
    log(client, time, '/api/basket', basket);
  }
  if (random.uniform() < 0.3) {
    const word = popular(3000);
    log(client, time + 20, `/search?q=item${word}`, sizeAt(5000 + word, 0, 12_000, 0));
  }
}

const text = lines.sort((a, b) => a.time - b.time).map((line) => line.text);
writeFileSync('examples/access.log.gz', gzipSync(text.join(''), { level: 9 }));
