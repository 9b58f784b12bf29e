const DEFAULT_WIDTH = 100;

export interface Terminal {
  readonly width: number;
  /** Whether it is a terminal, which can be expected to draw block characters. A pipe gets ASCII. */
  readonly graphic: boolean;
  bold(text: string): string;
  accent(text: string): string;
}

/** What standard output can show. It honours NO_COLOR and COLUMNS. */
export function currentTerminal(): Terminal {
  const { stdout, env } = process;
  const graphic = Boolean(stdout.isTTY) && env.TERM !== 'dumb';
  const coloured = graphic && !env.NO_COLOR;
  const styled = (code: number) => (text: string) => (coloured ? `\x1b[${code}m${text}\x1b[0m` : text);
  const width = Math.max(20, Math.min(stdout.columns || Number(env.COLUMNS) || DEFAULT_WIDTH, 120));
  return { width, graphic, bold: styled(1), accent: styled(36) };
}

/** Breaks text at spaces into lines no longer than `width`, where its words allow. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    if (lines.length > 0 && lines[lines.length - 1].length + 1 + word.length <= width)
      lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
