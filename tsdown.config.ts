import { defineConfig } from 'tsdown';

export default defineConfig({
  // Each file directly under src/ is an entry point.
  entry: ['src/*.ts'],
  platform: 'node',
  target: 'node20',
  fixedExtension: false,
  dts: true,
  logLevel: 'warn',
});
