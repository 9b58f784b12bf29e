// A misspelt option would otherwise be ignored, and the answer would be to another question.
import { InputError } from '../base/errors.ts';
import { listed, quote } from '../base/text.ts';

const TRACE = 'trace format columns ops writes timeUnit dateOrder dropQuery keyPrefix';
const SYNTHETIC = 'keys zipf zipfShift catalog rate requests updates seed';
const CACHES = `${TRACE} ${SYNTHETIC} policy size freshness instances warmup`;
const SWEEP = 'threads queue';
const GOAL = 'maxStale maxAge targetHit optimize signalCost';

const OPTIONS = {
  inspect: `${TRACE} top`,
  generate: `${SYNTHETIC} output format allUpdates`,
  simulate: `${CACHES} ${SWEEP} perKey`,
  predict: `${CACHES} model maxStale curve perKey sampleKeys check`,
  plan: `${CACHES} ${SWEEP} ${GOAL} baselineTtl replay exact allCurves`,
};
/** These change no answer, and a command passes all its flags on. */
const HARMLESS = ['threads', 'onProgress', 'json', 'csv', 'html'];

/** Refuses anything but an object of the options that this function takes. */
export function checkOptions(name: keyof typeof OPTIONS, options: unknown): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    const example = name === 'generate' ? "{ output: 'trace.csv' }" : "{ trace: 'access.log' }";
    throw new InputError(`${name} takes one object of options, as in ${name}(${example}).`);
  }
  const known = OPTIONS[name].split(' ');
  for (const [option, value] of Object.entries(options)) {
    if (value === undefined || known.includes(option) || HARMLESS.includes(option)) continue;
    const start = (word: string): string =>
      word
        .replace(/[^a-z]/gi, '')
        .toLowerCase()
        .slice(0, 4);
    const near = known.filter((each) => start(each) === start(option));
    throw new InputError(
      `${name} has no option ${quote(option)}; use ${listed(near.length > 0 ? near : known, 'or')}.`,
    );
  }
}
