import { type Command, Option } from 'commander';
import { formatValue } from '../../analysis/chart.ts';
import { findExperiments, PAPERS } from '../../analysis/reproduce/catalog.ts';
import { RULES } from '../../analysis/reproduce/claims.ts';
import { DECLARATION_VERSION } from '../../analysis/reproduce/declaration.ts';
import type { MeasuredChart } from '../../analysis/reproduce/panels.ts';
import {
  type Figure,
  REPRODUCE_OPTIONS,
  type ReproduceOptions,
  type Reproduction,
  reproduce,
} from '../../analysis/reproduce/reproduce.ts';
import {
  type ClaimLine,
  claimFigures,
  claimLines,
  METHOD_NOTE,
  reasonsOf,
  tallySentence,
} from '../../analysis/reproduce/wording.ts';
import { InputError } from '../../base/errors.ts';
import { printable } from '../../base/text.ts';
import { RESULTS_VERSION } from '../../workload/results.ts';
import { addFlags } from '../flags.ts';
import { addHtmlFlag } from '../html-file.ts';
import { addOutputFlags, csvLines, emit, jsonText, type OutputFlags, printJson, printLines } from '../output.ts';
import { withProgress } from '../progress.ts';
import { type Column, table } from '../table.ts';
import { currentTerminal, wrap } from '../terminal.ts';

interface Flags extends OutputFlags, Pick<ReproduceOptions, 'threads'> {
  readonly declaration?: boolean;
}

/** In indented JSON, an array or an object that holds no other. */
const INNERMOST = /[[{]\n(?:.*[^[{\n]\n)+? *[\]}]/g;

const CLAIM_COLUMNS: readonly Column<ClaimLine>[] = [
  { title: 'figure', align: 'left', cell: ({ figure }) => figure },
  { title: 'verdict', align: 'left', cell: ({ verdict }) => verdict },
  { title: 'paper', cell: (claim) => claimFigures(claim).paper },
  { title: 'ours', cell: (claim) => claimFigures(claim).ours },
  { title: 'claim', align: 'left', cell: ({ text }) => text },
];

function list({ json, csv, html, declaration }: Flags): void {
  if (html !== undefined || declaration) {
    throw new InputError(
      `${declaration ? '--declaration' : '--html'} needs a name, as in "unstale reproduce zheng-8".`,
    );
  }
  const figures = PAPERS.flatMap(({ title: paper, experiments }) =>
    experiments.map(({ name, title }) => ({ name, title, paper })),
  );
  const forPeople = PAPERS.flatMap(({ authors, title, experiments }) => [
    ...wrap(`${authors}, "${title}"`, currentTerminal().width).map(currentTerminal().bold),
    ...experiments.map(({ name, title }) => `  ${name.padEnd(14)}${title}`),
    '',
  ]);
  if (json) printJson({ version: RESULTS_VERSION, figures });
  else if (csv) printLines(csvLines(figures));
  else printLines([...forPeople, 'Run a figure, a paper (zheng) or all: unstale reproduce all --html figures.html']);
}

async function printDeclaration(names: readonly string[]): Promise<void> {
  const found = (await Promise.all(names.map(findExperiments))).flat();
  if (found.length > 1) throw new InputError('--declaration prints one figure; name one, such as zheng-8.');
  const [{ name, title, notes, seeds, options, panels }] = found;
  const text = jsonText({ version: DECLARATION_VERSION, name, title, notes, seeds, options, panels });
  printLines([text.replace(INNERMOST, (lines) => lines.replace(/\n */g, ' '))]);
}

/** A row for each x, and a column for each series. */
function chartLines({ title, x, y, series }: MeasuredChart): string[] {
  const xs = [...new Set(series.flatMap(({ points }) => points.map((point) => point.x)))].sort((a, b) => a - b);
  const columns = series.map(({ name, method, points }, index): Column<number> => {
    const values = new Map(points.map((point) => [point.x, formatValue(point.y, y.unit)]));
    const words = [series[index - 1]?.name !== name && name, method !== 'replay' && `(${method})`];
    return { title: words.filter(Boolean).join(' '), cell: (at) => values.get(at) };
  });
  return [
    `${title}. ${y.label} by ${x.label}`,
    ...table([{ title: '', cell: (at) => formatValue(at, x.unit) }, ...columns], xs),
    '',
  ];
}

/** The numbers of many figures would bury the claims, so they are left to the other forms of output. */
function forPeople({ figures, claims }: Reproduction): string[] {
  const { width, bold } = currentTerminal();
  const figureLines = ({ name, title, notes = '', seeds, charts }: Figure): string[] => [
    bold(printable(`${name}: ${title}${seeds > 1 ? ` (mean of ${seeds} seeds)` : ''}`)),
    ...wrap(printable(notes), width),
    ...(notes ? [''] : []),
    ...charts.flatMap(chartLines).map(printable),
  ];
  const numbers = figures.length === 1 || claims.length === 0 ? figures.flatMap(figureLines) : [];
  if (claims.length === 0) return numbers;
  const rules = Object.entries(RULES).map(([name, rule]) => `"${name}" ${rule}.`);
  return [
    ...numbers,
    ...table(CLAIM_COLUMNS, claimLines(claims)),
    '',
    ...reasonsOf(claims).flatMap(([names, why]) => wrap(`${names}: ${why}`, width)),
    ...wrap([tallySentence(claims), ...rules, METHOD_NOTE].join(' '), width),
  ];
}

function pointRows({ figures }: Reproduction): object[] {
  return figures.flatMap(({ name: figure, charts }) =>
    charts.flatMap(({ title: chart, x: xAxis, y: yAxis, series }) =>
      series.flatMap(({ name, method, points }) =>
        points.map(({ x, y, noise = null }) => ({
          figure,
          chart,
          series: name,
          method,
          xLabel: xAxis.label,
          x,
          yLabel: yAxis.label,
          y,
          noise,
        })),
      ),
    ),
  );
}

export function define(command: Command): void {
  command
    .description("Recomputes the papers' figures, and judges their claims. With no name, it lists the figures.")
    .argument('[name...]', 'a figure (zheng-8), a paper (zheng), all, or the path of a declaration')
    .addOption(
      new Option('--declaration', "print the figure's declaration, to change and run").conflicts(['csv', 'html']),
    );
  addFlags(command, REPRODUCE_OPTIONS);
  addOutputFlags(command);
  addHtmlFlag(command);
  command.action(async (name: string[], flags: Flags) => {
    if (name.length === 0) return list(flags);
    if (flags.declaration) return printDeclaration(name);
    const report = await withProgress((onProgress) => reproduce({ name, threads: flags.threads, onProgress }));
    const printed = flags.csv ? { results: pointRows(report) } : report;
    await emit(
      printed,
      flags,
      () => forPeople(report),
      (pages) => pages.reproductionPage(report),
    );
  });
}
