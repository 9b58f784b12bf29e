// A module of the user's that an option names.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { InputError } from '../../base/errors.ts';
import { printable } from '../../base/text.ts';
import { describeThrown, type UserModule } from '../../policy/user-code.ts';

/** Node runs a module once in each thread, so its hash is taken once too. */
const opened = new Map<string, UserModule>();

export const openedModules = (): string[] => [...opened.keys()];

/** A CommonJS module is its own default export, unless it was compiled from an ES module. */
function defaultOf(exports: unknown): unknown {
  return typeof exports === 'function' ? exports : (exports as { default?: unknown } | null)?.default;
}

function hashOf(file: string, where: string): string {
  const { createHash } = process.getBuiltinModule('node:crypto');
  try {
    return createHash('sha256').update(readFileSync(file)).digest('hex');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const fault =
      code === 'ENOENT' ? `does not exist in ${printable(resolve(file, '..'))}` : `cannot be read (${code})`;
    throw new InputError(`${where} ${fault}.`, { cause });
  }
}

function open(file: string, where: string): UserModule {
  const hash = hashOf(file, where);
  const refuse = (cause: unknown): never => {
    const lacksUs = /Cannot find (package|module) 'unstale/.test(String(cause));
    const fault = lacksUs ? 'it imports unstale, so install unstale in its folder.' : describeThrown(cause);
    throw new InputError(`${where} cannot be loaded: ${fault}`, { cause });
  };
  let loaded: { readonly exports: unknown } | undefined;
  try {
    loaded = { exports: createRequire(file)(file) };
  } catch (cause) {
    const { code } = (cause ?? {}) as NodeJS.ErrnoException;
    if (code !== 'ERR_REQUIRE_ASYNC_MODULE' && code !== 'ERR_REQUIRE_ESM') refuse(cause);
  }
  return {
    file,
    hash,
    exported() {
      if (loaded) return defaultOf(loaded.exports);
      throw new InputError(`${where} awaits at its top level; import it yourself, and pass what it exports.`);
    },
    async load() {
      const url = pathToFileURL(file).href;
      loaded ??= { exports: await import(/* webpackIgnore: true */ /* @vite-ignore */ url).catch(refuse) };
    },
  };
}

/** Loads the module at once, unless it awaits at its top level. A relative path starts at the working folder. */
export function openModule(path: string, option: string): UserModule {
  const file = path.startsWith('file:') ? fileURLToPath(path) : resolve(path);
  const module = opened.get(file) ?? open(file, `${option}: ${printable(path)}`);
  opened.set(file, module);
  return module;
}
