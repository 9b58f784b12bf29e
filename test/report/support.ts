import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { CHROMIUM, launchChromium } from '../../scripts/chromium.ts';
import { unstale } from '../support/cli.ts';
import { scratchFolder } from '../support/files.ts';

let browser;

/** A suite that needs Chromium. Without it the suite skips, except in CI, where it fails. */
export function browserSuite(name, body) {
  if (!CHROMIUM && !process.env.CI) {
    describe.skip(`${name} (skipped: install Chromium, or set CHROMIUM to its path)`, body);
    return;
  }
  describe(name, () => {
    beforeAll(async () => {
      browser = await launchChromium();
    });
    afterAll(() => browser?.close());
    body();
  });
}

/** Runs a command with `--html` and `--json`, and gives the page's path and data beside the JSON. */
export async function writePage(args, options) {
  const path = join(scratchFolder(), 'page.html');
  const { code, stdout, stderr } = await unstale([...args, '--json', '--html', path], options);
  expect(code, stderr).toBe(0);
  const data = JSON.parse(
    /<script type="application\/json" id="page">(.*)<\/script>/.exec(readFileSync(path, 'utf8'))[1],
  );
  return { path, data, json: JSON.parse(stdout) };
}

/** Every block of a page of this kind, at any depth. */
export function blocksOf({ opening, sections }, kind) {
  const within = (blocks) => blocks.flatMap((block) => [block, ...within(block.blocks ?? [])]);
  return within([...opening, ...sections]).filter((block) => block.kind === kind);
}

/** Opens a page once every chart is drawn. `faults` collects console messages, errors, dialogs and requests. */
export async function openPage(path, options = {}) {
  const url = pathToFileURL(path).href;
  const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'], ...options });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(60_000);
  page.on('console', (message) => faults.push(`console: ${message.text()}`));
  page.on('pageerror', (error) => faults.push(`error: ${error.message}`));
  page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on('request', (request) => request.url() === url || faults.push(`request: ${request.url()}`));
  await page.goto(url);
  await page.waitForFunction(() => document.querySelector('.plot') && !document.querySelector('.plot:empty'));
  return { page, faults };
}
