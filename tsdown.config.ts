import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import asc from 'assemblyscript/asc';
import { defineConfig, type Rolldown } from 'tsdown';

/** Heads a bundle with the licence of each package in it, since every page carries the bundle. */
const licences: Rolldown.Plugin = {
  name: 'licences',
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle).filter((file) => file.type === 'chunk')) {
      const folders = chunk.moduleIds.flatMap((id) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? []);
      const notices = [...new Set(folders)].sort().map((folder) => {
        const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
        const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
        if (!file) throw new Error(`${name} has no licence file.`);
        return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8').trim()}`;
      });
      chunk.code = `/*! This script includes these packages.\n\n${notices.join('\n\n---\n\n')}\n*/\n${chunk.code}`;
    }
  },
};

/** An inferred type is printed with each member's comment at the end of the line before, where no editor finds it. */
const memberComments: Rolldown.Plugin = {
  name: 'member comments',
  generateBundle(_, bundle) {
    for (const chunk of Object.values(bundle).filter((file) => file.type === 'chunk')) {
      if (/\.d\.c?ts$/.test(chunk.fileName)) chunk.code = chunk.code.replaceAll('; /**', ';\n  /**');
    }
  },
};

/** Compiles the kernel from AssemblyScript. It has no heap, and works in a memory that threads share. */
const kernel: Rolldown.Plugin = {
  name: 'kernel',
  async generateBundle() {
    const flags = '-O3 --noAssert --runtime stub --enable simd,threads --importMemory --sharedMemory';
    const memory = '--initialMemory 1 --maximumMemory 65536 --noExportMemory';
    const { error, stderr } = await asc.main(
      ['src/trace/fast/assembly/kernel.ts', '--outFile', 'kernel.wasm', ...`${flags} ${memory}`.split(' ')],
      { writeFile: (fileName, source) => void this.emitFile({ type: 'asset', fileName, source }) },
    );
    if (error) this.error(String(stderr));
  },
};

/**
 * Each file takes about a millisecond to load, so modules that load together share one. A chunk takes the modules
 * whose paths start as given, and whatever they import that no earlier chunk has.
 */
const CHUNKS = {
  base: ['base/'],
  policies: ['policy/', 'freshness/'],
  // What the live cache takes from the layers below. Kept apart, so that an application loads and bundles no readers.
  live: ['trace/version.ts', 'trace/option-files/module-file.ts', 'replay/replayed-cache.ts', 'workload/batch.ts'],
  replays: ['workload/', 'replay/', 'server/'],
  sources: ['trace/source', 'trace/formats/oracle-general.ts', 'trace/formats/parquet.ts', 'trace/option-files/'],
  texts: ['trace/'],
  simulation: ['analysis/simulate.ts'],
  printing: ['cli/flags.ts', 'cli/output.ts', 'cli/progress.ts', 'cli/table.ts', 'cli/result-columns.ts'],
};

const groups = Object.entries(CHUNKS).map(([name, starts]) => ({
  name,
  test: (id: string) => {
    const path = relative('src', id).replaceAll(sep, '/');
    return !path.endsWith('.d.ts') && starts.some((start) => path.startsWith(start));
  },
}));

export default defineConfig([
  {
    // Each file directly under src/ is an entry point.
    entry: ['src/*.ts', '!src/read-thread.ts'],
    platform: 'node',
    target: 'node20',
    fixedExtension: false,
    dts: true,
    outputOptions: { codeSplitting: { groups } },
    plugins: [memberComments, kernel],
  },
  {
    // For Jest and other loaders that cannot require an ES module. Node itself loads the ES modules either way.
    entry: ['src/index.ts', 'src/redis.ts', 'src/postgres.ts'],
    format: 'cjs',
    outDir: 'dist/cjs',
    platform: 'node',
    target: 'node20',
    outputOptions: { dynamicImportInCjs: false },
    dts: true,
    plugins: [memberComments],
  },
  {
    // A thread starts soonest from one CommonJS file.
    entry: ['src/read-thread.ts'],
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    dts: false,
  },
  {
    entry: { 'report-page': 'src/report/browser/main.ts' },
    platform: 'browser',
    target: 'es2023',
    format: 'iife',
    outputOptions: { entryFileNames: '[name].js' },
    deps: { onlyBundle: false },
    define: { STYLE: JSON.stringify(readFileSync('src/report/browser/style.css', 'utf8').replace(/\s+/g, ' ')) },
    plugins: [licences],
    minify: true,
    dts: false,
  },
]);
