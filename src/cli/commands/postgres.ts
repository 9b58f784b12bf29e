import type { Command } from 'commander';
import { InputError } from '../../base/errors.ts';
import { type OptionTable, oneOrMore, parseOptions, parseSwitch } from '../../base/options.ts';
import { quote } from '../../base/text.ts';
import { DEFAULT_SCHEMA, installSql, parseSchema, removeSql } from '../../bus/postgres/sql/set-up.ts';
import { parseName, parseTable, type Source, splitNames, unquoted } from '../../cache/coherence/watch.ts';
import { addFlags } from '../flags.ts';

function parseSource(value: string, name: string): Source {
  const [table, list = '', ...more] = splitNames(value, ':');
  const columns = splitNames(list, ',').map(unquoted);
  if (more.length === 0 && !columns.includes('')) return { table: parseTable(table, name), columns };
  throw new InputError(`${name}: ${quote(value)} is not a table and its columns, as in users:id or members:team,user.`);
}

const OPTIONS = {
  watch: {
    parse: oneOrMore(parseSource),
    help: "a table and the columns of a watch's key or tag, as in users:id; may be given again",
    value: 'table:columns',
    repeat: 'array',
  },
  grant: {
    parse: oneOrMore(parseName),
    help: 'a role that the caches connect as, if another runs this SQL; may be given again',
    value: 'role',
    repeat: 'array',
  },
  schema: { parse: parseSchema, default: DEFAULT_SCHEMA, help: "the schema for the bus's own objects", value: 'name' },
  noNotify: { parse: parseSwitch, help: 'triggers that do not use NOTIFY, so that the caches poll' },
  remove: { parse: parseSwitch, help: 'the SQL that removes these watches, or everything if none is given' },
} satisfies OptionTable;

export function define(command: Command): void {
  command.description('PostgreSQL as a bus, whose triggers invalidate a cache whoever changes a row.');

  addFlags(command.command('sql'), OPTIONS)
    .description('print the set-up, for psql or a migration tool')
    .action(({ notify, ...flags }: { readonly notify: boolean }) => {
      const { schema, watch: sources = [], grant, remove } = parseOptions('postgres sql', OPTIONS, flags);
      process.stdout.write(remove ? removeSql(schema, sources) : installSql({ schema, sources, notify, grant }));
    });
}
