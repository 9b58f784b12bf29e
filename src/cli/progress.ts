import type { Progress } from '../sweep/options.ts';
import { warn } from './output.ts';

/** A run that ends sooner shows nothing. */
const QUIET_MS = 400;
const REDRAW_MS = 100;
const ERASE_LINE = '\r\x1b[K';

/** Runs `work`, showing its progress on one line of standard error if that is a terminal. */
export async function withProgress<Answer>(
  work: (onProgress: (progress: Progress) => void) => Promise<Answer>,
): Promise<Answer> {
  const { stderr } = process;
  const visible = stderr.isTTY && process.env.TERM !== 'dumb';
  const start = performance.now();
  let nextDraw = start + QUIET_MS;
  let drawn = false;
  const erase = (): void => {
    if (drawn) stderr.write(ERASE_LINE);
    drawn = false;
  };
  const onProgress = ({ stage, share, notice }: Progress): void => {
    if (notice !== undefined) {
      erase();
      warn([notice]);
    }
    const now = performance.now();
    if (!visible || now < nextDraw) return;
    nextDraw = now + REDRAW_MS;
    const percent = share === undefined ? '' : ` ${Math.floor(share * 100)}%`;
    const line = `${stage}${percent} (${Math.round((now - start) / 1000)}s)`;
    stderr.write(ERASE_LINE + line.slice(0, (stderr.columns || 80) - 1));
    drawn = true;
  };
  try {
    return await work(onProgress);
  } finally {
    erase();
  }
}
