import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

/** Their names say it all. */
const PLAIN = ['onProgress'];

test("every public option's comment reaches users' editors", () => {
  const entries = ['index', 'analysis', 'ndn', 'redis'].map((name) =>
    fileURLToPath(new URL(`../dist/${name}.d.ts`, import.meta.url)),
  );
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const options = entries
    .flatMap((entry) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))))
    .filter(({ name }) => name.endsWith('Options') && name !== 'PolicyOptions')
    .flatMap((exported) =>
      checker
        .getDeclaredTypeOfSymbol(checker.getAliasedSymbol(exported))
        .getProperties()
        .map((option) => ({ owner: exported.name, option })),
    );
  const bare = options.filter(({ option }) => option.getDocumentationComment(checker).length === 0);
  expect(options.length).toBeGreaterThan(100);
  expect(
    bare.filter(({ option }) => !PLAIN.includes(option.name)).map(({ owner, option }) => `${owner}.${option.name}`),
  ).toEqual([]);
});
