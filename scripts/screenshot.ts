// Makes the README's picture from the example trace. Build first, and run it from the project's root.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from './chromium.ts';

const WIDTH = 1100;
const MARGIN = 20;

const browser = await launchChromium();
const folder = mkdtempSync(join(tmpdir(), 'unstale-screenshot-'));
try {
  const file = join(folder, 'plan.html');
  execFileSync(process.execPath, [
    'dist/cli.js',
    'plan',
    'examples/access.log.gz',
    '--for',
    'nginx',
    '--share',
    '/products/**',
    '--html',
    file,
  ]);
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 1400 }, colorScheme: 'light' });
  await page.goto(pathToFileURL(file).href);
  await page.locator('#routes table').waitFor();
  const { y = 0, height = 0 } = (await page.locator('#routes').boundingBox()) ?? {};
  await page.screenshot({ path: 'docs/report.png', clip: { x: 0, y: 0, width: WIDTH, height: y + height + MARGIN } });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
