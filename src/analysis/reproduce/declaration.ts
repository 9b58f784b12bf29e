// An experiment as plain data, which a user can print, change and run.

import { z } from 'zod';
import { InputError } from '../../base/errors.ts';
import type { OptionTable } from '../../base/options.ts';
import { printable } from '../../base/text.ts';
import { MEASURES, type Measure, UNITS } from '../chart.ts';

export const DECLARATION_VERSION = 1;
const MOST_SEEDS = 100;

/** The options of `simulate`, `predict` and `network` that say what is run, each with one value. */
const OPTION_NAMES = [
  ...['trace', 'catalog', 'keys', 'zipf', 'zipfShift', 'rate', 'requests', 'updates', 'seed', 'warmup', 'instances'],
  ...['policy', 'size', 'freshness', 'model', 'perKey', 'error', 'confidence'],
  ...['topology', 'origins', 'originAt', 'placement', 'duration', 'delay', 'jitter', 'loss', 'lease'],
  ...['failEvery', 'outage', 'restartEvery', 'tableSize', 'tableAge', 'countPushes'],
];

const options = z.strictObject(
  Object.fromEntries(
    OPTION_NAMES.map((name) => [name, z.union([z.string(), z.number()], 'give one number or one text').optional()]),
  ),
);

const shared = { title: z.string(), options: options.optional() };
const series = z.record(z.string(), options);
const x = z.strictObject({
  label: z.string(),
  unit: z.enum(UNITS),
  log: z.boolean().optional(),
  values: z.array(z.number().nonnegative()).min(1),
});
const y = z.enum(Object.keys(MEASURES) as Measure[]);

const panel = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('sweep'), ...shared, x, y, series, markSaturation: z.boolean().optional() }),
  z.strictObject({ kind: z.literal('keys'), ...shared, series }),
  z.strictObject({ kind: z.literal('routers'), ...shared, series: series.optional() }),
  z.strictObject({ kind: z.literal('windows'), ...shared, x }),
  z.strictObject({ kind: z.literal('intervals'), ...shared }),
]);

const declaration = z.strictObject({
  version: z.literal(DECLARATION_VERSION),
  name: z.string(),
  title: z.string(),
  notes: z.string().optional(),
  seeds: z.int().min(1).max(MOST_SEEDS).optional(),
  options,
  panels: z.array(panel).min(1),
});

export type Options = z.infer<typeof options>;
export type Panel = z.infer<typeof panel>;
export type PanelOf<Kind> = Extract<Panel, { kind: Kind }>;
export type Declaration = Omit<z.infer<typeof declaration>, 'version'>;

/** Checks the text of a user's declaration. `file` is its name, for messages. */
export function parseDeclaration(text: string, file: string): Declaration {
  const refuse = (fault: string): never => {
    throw new InputError(printable(`${file}: ${fault}`));
  };
  const example = 'Start from "unstale reproduce zheng-8 --declaration".';
  let value: { version?: unknown } | null = null;
  try {
    value = JSON.parse(text);
  } catch (error) {
    refuse(`this is not JSON (${(error as Error).message}). ${example}`);
  }
  if (Number(value?.version) > DECLARATION_VERSION) refuse('this was written for a newer release; upgrade unstale.');
  const { data, error } = declaration.safeParse(value);
  if (data) return data;
  const [{ path, message }] = error.issues;
  return refuse(`${path.join('.') || 'at the top'}: ${message}. ${example}`);
}

/** Puts a number for each `{x}`, and a multiple of it for each `{x*2}`. */
export function optionsAt(template: Options, value: number): Options {
  const fill = (text: string): string =>
    text.replace(/\{x(?:\*(\d*\.?\d+))?\}/g, (_, factor = '1') => String(Number((value * factor).toPrecision(12))));
  return Object.fromEntries(
    Object.entries(template).map(([name, given]) => [name, typeof given === 'string' ? fill(given) : given]),
  );
}

/** Those of an experiment's options that one function takes, since its panels may call several. */
export function only(table: OptionTable, options: Options): Options {
  return Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(table, name)));
}
