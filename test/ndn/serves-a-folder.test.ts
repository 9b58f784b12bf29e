import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { InputError } from '../../src/index.ts';
import { Watcher } from '../../src/ndn/origin/watcher.ts';
import { COMPONENT, component, componentsOf, formatName, nameOf } from '../../src/ndn/wire/name.ts';
import { bytesAt, interest, name, origin, peer, read, router, site, textOf, until, warm } from './support/network.ts';

async function served(files, options) {
  const dir = site(files);
  const source = await origin(dir, options);
  return { at: (path) => join(dir, path), source, edge: await router(source) };
}

const becomes = (node, uri, text) => until(async () => expect(await read(node, uri)).toBe(text));
const versionOf = ({ data }) => formatName(nameOf(componentsOf(data.name).slice(0, -1)));

test('files of every size around a packet and a segment arrive whole', async () => {
  const sizes = [0, 1, 8000, 8627, 8628, 8629, 8800, 16_000, 16_001, 600_000];
  const files = Object.fromEntries(sizes.map((size) => [size, randomBytes(size)]));
  const { edge } = await served(files);
  for (const size of sizes) expect((await bytesAt(edge, `/demo/${size}`)).equals(files[size])).toBe(true);
  const consumer = await peer(edge);
  expect((await consumer.ask('/demo/8628')).data.name).toBe(name('/demo/8628'));
  expect((await consumer.ask('/demo/8629')).nack).toBe('no-route');
  const version = versionOf(await consumer.ask('/demo/16000', { canBePrefix: true }));
  expect((await consumer.ask(`${version}/seg=2`)).nack).toBe('no-route');
});

test('a long name leaves less room for content, and still arrives', async () => {
  const path = Array(4).fill('n'.repeat(200)).join('/');
  const content = randomBytes(20_000);
  const { edge } = await served({ [path]: content });
  expect((await bytesAt(edge, `/demo/${path}`)).equals(content)).toBe(true);
});

test.each([
  ['a b.txt', ['a b.txt', 'a%20b.txt']],
  ['żółw 🐢', ['żółw 🐢', encodeURIComponent('żółw 🐢')]],
  ['100%', ['100%', '100%25']],
  ['v=1', ['v%3D1', '8=v=1']],
  ['a=b?c#d', ['a=b?c#d']],
  ['a..b', ['a..b']],
])('%s is served, escaped or not', async (file, spellings) => {
  const { edge } = await served({ [file]: 'found' });
  for (const spelling of spellings) expect(await read(edge, `/demo/${spelling}`)).toBe('found');
});

test('changes are noticed however they are made', async () => {
  const { at, edge } = await served({ 'a/b/page': 'start' });
  const steps = {
    'in place': (text) => fs.writeFileSync(at('a/b/page'), text),
    'by rename': (text) => {
      fs.writeFileSync(at('a/b/page.tmp'), text);
      fs.renameSync(at('a/b/page.tmp'), at('a/b/page'));
    },
    'beside a backup': (text) => {
      fs.renameSync(at('a/b/page'), at('a/b/page~'));
      fs.writeFileSync(at('a/b/page'), text);
    },
    'with its time put back': () => {
      const { atime, mtime } = fs.statSync(at('a/b/page'));
      fs.writeFileSync(at('a/b/page'), 'with its time put back');
      fs.utimesSync(at('a/b/page'), atime, mtime);
    },
    'in a rebuilt folder': (text) => {
      fs.rmSync(at('a'), { recursive: true });
      fs.mkdirSync(at('a/b'), { recursive: true });
      fs.writeFileSync(at('a/b/page'), text);
    },
    'under a moved parent': (text) => {
      fs.renameSync(at('a'), at('before'));
      fs.mkdirSync(at('a/b'), { recursive: true });
      fs.writeFileSync(at('a/b/page'), text);
    },
    '': (text) => fs.writeFileSync(at('a/b/page'), text),
  };
  for (const [text, step] of Object.entries(steps)) {
    await warm(edge, '/demo/a/b/page');
    step(text);
    await becomes(edge, '/demo/a/b/page', text);
  }
});

test('watching alone, with no polling, sees one save by rename after another', async () => {
  const dir = fs.realpathSync(site({ page: 'start' }));
  const suspects = [];
  const watcher = new Watcher((path) => suspects.push(path));
  onTestFinished(() => watcher.close());
  watcher.add('served/as', join(dir, 'page'));
  for (const text of ['first', 'second']) {
    fs.writeFileSync(join(dir, 'draft'), text);
    fs.renameSync(join(dir, 'draft'), join(dir, 'page'));
    await until(() => expect(suspects.splice(0)).toContain('served/as'));
  }
});

test('a name that was missing is served as soon as its folder and file exist', async () => {
  const { at, edge } = await served({});
  await expect(read(edge, '/demo/new/page')).rejects.toThrow('not found');
  fs.mkdirSync(at('new'));
  fs.writeFileSync(at('new/page'), 'here');
  expect(await read(edge, '/demo/new/page')).toBe('here');
});

test('a file may grow past a packet and shrink back, and its deletion empties the router', async () => {
  const { at, source, edge } = await served({ page: 'small' });
  const consumer = await peer(edge);
  for (const text of ['small', 'L'.repeat(30_000), 'small again', 'M'.repeat(30_000)]) {
    await source.publish('page', text);
    expect(await read(edge, '/demo/page')).toBe(text);
    const { data } = await consumer.ask('/demo/page');
    expect(data && textOf(data)).toBe(text.length < 100 ? text : undefined);
  }
  fs.rmSync(at('page'));
  await source.publish('page');
  expect(source.stats()).toMatchObject({ published: 0, files: 0, memory: 0 });
  await until(() => expect(edge.stats().entries).toBe(0));
});

test('a slow reader finishes the version that it began, and a restarted origin does not reuse its number', async () => {
  const dir = site({ big: 'a'.repeat(20_000) });
  const source = await origin(dir);
  const consumer = await peer(source);
  const version = versionOf(await consumer.ask('/demo/big', { canBePrefix: true }));
  fs.writeFileSync(join(dir, 'big'), 'b'.repeat(20_000));
  await source.publish('big');
  expect(textOf((await consumer.ask(`${version}/seg=2`)).data)).toBe('a'.repeat(4000));
  const again = await peer(await origin(dir));
  expect(versionOf(await again.ask('/demo/big', { canBePrefix: true }))).not.toBe(version);
  expect((await again.ask(`${version}/seg=2`)).nack).toBe('no-route');
});

test('readers of a file that is rewritten in place get one version each', async () => {
  const version = (count) => Buffer.alloc(100_000, count);
  const { at, source, edge } = await served({ big: version(0) });
  const seen = new Set();
  let count = 0;
  const writer = setInterval(() => {
    fs.writeFileSync(at('big'), version(++count));
    source.publish('big').catch(() => {});
  }, 20);
  onTestFinished(() => clearInterval(writer));
  while (seen.size < 4) {
    const bytes = await bytesAt(edge, '/demo/big');
    expect(bytes.equals(version(bytes[0]))).toBe(true);
    seen.add(bytes[0]);
  }
});

test('a file that never rests is still served', async () => {
  const { at, edge } = await served({ log: 'x' });
  const writer = setInterval(() => fs.appendFileSync(at('log'), 'x'), 5);
  onTestFinished(() => clearInterval(writer));
  expect(await read(edge, '/demo/log')).toMatch(/^x+$/);
});

test('publish covers a subfolder, and the names that links give a file', async () => {
  const { at, source, edge } = await served({ 'one/page': 'old', 'two/page': 'second' });
  fs.symlinkSync('one', at('live'));
  fs.symlinkSync('live/page', at('alias'));
  const names = ['/demo/one/page', '/demo/live/page', '/demo/alias'];
  const readAll = (how) => Promise.all(names.map((uri) => how(edge, uri)));
  await source.publish('one');
  await readAll(warm);
  await source.publish('one/page', 'new');
  expect(await readAll(read)).toEqual(['new', 'new', 'new']);
  fs.rmSync(at('live'));
  fs.symlinkSync('two', at('live'));
  await source.publish('./live/');
  expect(await readAll(read)).toEqual(['new', 'second', 'second']);
});

test('publish covers the whole folder, after a deployment has pointed it at a new release', async () => {
  const dir = site({ 'one/page': 'first', 'two/page': 'second' });
  fs.symlinkSync('one', join(dir, 'live'));
  const source = await origin(join(dir, 'live'));
  const edge = await router(source);
  await source.publish('.');
  await warm(edge, '/demo/page');
  fs.rmSync(join(dir, 'live'));
  fs.symlinkSync('two', join(dir, 'live'));
  await source.publish('.');
  expect(await read(edge, '/demo/page')).toBe('second');
  await expect(source.publish('.', 'text')).rejects.toThrow('not a regular file');
});

test('no name leads out of the folder, or to a hidden or special file', async () => {
  const dir = site({ 'public/page': 'open', 'public/.env': 'private', 'public-not/file': 'private', file: 'private' });
  const at = (path) => join(dir, 'public', path);
  fs.symlinkSync(join(dir, 'file'), at('link'));
  fs.symlinkSync('../public-not', at('folder'));
  fs.symlinkSync('loop', at('loop'));
  execFileSync('mkfifo', [at('pipe')]);
  const source = await origin(at('.'));
  const consumer = await peer(source);
  const paths = [['..', 'file'], ['../file'], [join(dir, 'file')], ['page\0'], ['.', 'page'], ['', 'page'], ['.env']];
  for (const parts of [...paths, ['link'], ['folder', 'file'], ['loop'], ['pipe'], [Uint8Array.of(0xff)], []]) {
    const asked = parts.reduce((whole, part) => whole + component(COMPONENT.generic, part), name('/demo'));
    consumer.send({ interest: interest('/', { name: asked, canBePrefix: true }) });
    expect((await consumer.next()).nack, String(parts)).toBe('no-route');
  }
  for (const path of ['../file', '/page', '', '.env'])
    await expect(source.publish(path, 'x')).rejects.toThrow(InputError);
  for (const path of ['link', 'folder/new/file'])
    await expect(source.publish(path, 'x')).rejects.toThrow('out of the folder');
  expect([fs.readFileSync(join(dir, 'file'), 'utf8'), fs.readdirSync(join(dir, 'public-not'))]).toEqual([
    'private',
    ['file'],
  ]);
});

test('a served file that becomes a link out of the folder is cleaned up', async () => {
  const { at, source, edge } = await served({ page: 'open' });
  await warm(edge, '/demo/page');
  fs.rmSync(at('page'));
  fs.symlinkSync(join(site({ file: 'private' }), 'file'), at('page'));
  await source.publish('page');
  await expect(read(edge, '/demo/page')).rejects.toThrow('not found');
});

test('a second spelling of a name is not served, since no push would reach it', async () => {
  const { source } = await served({ page: 'x' });
  const longForm = `${name('/demo')}\x08\xfd\x00\x04page`;
  expect((await (await peer(source)).ask('/', { name: longForm })).nack).toBe('no-route');
});

test('publish keeps permissions, and rejects if the origin closes first', async () => {
  const { at, source } = await served({ page: 'old' }, { lease: '1h' });
  fs.chmodSync(at('page'), 0o660);
  const waiting = expect(source.publish('page', 'new')).rejects.toThrow('closed before');
  await source.close();
  await waiting;
  await expect(source.publish('page', 'late')).rejects.toThrow('closed');
  expect([fs.statSync(at('page')).mode & 0o777, fs.readFileSync(at('page'), 'utf8')]).toEqual([0o660, 'new']);
  expect(fs.readdirSync(at('.'))).toEqual(['page']);
});
