import { formatBytes, formatCount, formatPercent } from '../base/format.ts';
import type { PlanResult } from '../planner/answer.ts';
import type { Curve } from '../planner/curves.ts';
import type { Terminal } from './terminal.ts';

const ROWS = 5;
const MOST_COLUMNS = 60;
const BLOCKS = [...' ▁▂▃▄▅▆▇█'];
const ASCII = [...' .:#'];

function hitRatioAt({ points }: Curve, size: number): number {
  const after = points.findIndex((point) => point.size >= size);
  const [low, high] = [points[after - 1] ?? { size: 0, hitRatio: 0 }, points[after]];
  return low.hitRatio + ((high.hitRatio - low.hitRatio) * (size - low.size)) / (high.size - low.size);
}

/** Hit ratio against size as a few lines of text, with the chosen size marked on the axis. */
export function curveChart(curve: Curve, chosen: PlanResult, terminal: Terminal): string[] {
  const top = Math.max(...curve.points.map(({ hitRatio }) => hitRatio));
  if (top === 0 || curve.points.length < 3) return [];
  const end = curve.points[curve.points.length - 1].size;
  const topLabel = formatPercent(top);
  const margin = ' '.repeat(topLabel.length + 1);
  const columns = Math.min(MOST_COLUMNS, terminal.width - margin.length - 1);
  const marked = Math.max(0, Math.round((chosen.size / end) * columns) - 1);
  const [fills, upright, corner, line, mark] = terminal.graphic ? [BLOCKS, ...'│└─▲'] : [ASCII, ...'|+-^'];
  const heights = Array.from(
    { length: columns },
    (_, column) => (hitRatioAt(curve, end * ((column + 1) / columns)) / top) * ROWS,
  );

  const rows = Array.from({ length: ROWS }, (_, row) => {
    const cells = heights.map((height, column) => {
      const fill = fills[Math.round(Math.min(1, Math.max(0, height - (ROWS - 1 - row))) * (fills.length - 1))];
      return column === marked ? terminal.accent(fill) : fill;
    });
    return `${row === 0 ? `${topLabel} ` : margin}${upright}${cells.join('')}`.trimEnd();
  });
  const axis = `${margin}${corner}${line.repeat(marked)}${terminal.accent(mark as string)}${line.repeat(columns - marked - 1)}`;
  const endLabel = chosen.sizeUnit === 'bytes' ? formatBytes(end) : `${formatCount(end)} entries`;
  return [...rows, axis, `${margin}0${endLabel.padStart(columns)}`];
}
