// `npm run bench -- NAME [ARGS]` runs bench/NAME.ts. With no name, it times the simulator.
import { readdirSync } from 'node:fs';

const names = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.ts') && file !== 'main.ts')
  .map((file) => file.slice(0, -'.ts'.length));
const [name = 'simulator'] = process.argv.splice(2, 1);

if (names.includes(name)) await import(`./${name}.ts`);
else {
  console.error(`There is no benchmark "${name}". Choose one of: ${names.join(', ')}.`);
  process.exitCode = 2;
}
