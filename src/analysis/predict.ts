import { InputError } from '../base/errors.ts';
import { forShell, named } from '../base/spelling.ts';
import { listed } from '../base/text.ts';
import { longestWithin } from '../model/longest-ttl.ts';
import { hasModel } from '../model/solvers.ts';
import { type Query, TrafficModel } from '../model/traffic-model.ts';
import type { Shape } from '../model/update-law.ts';
import { checkWarmup } from '../sweep/sweep.ts';
import { openSource, type Source, type SyntheticSource, type TraceSource } from '../trace/source.ts';
import { discard, record } from '../workload/recording.ts';
import { RESULTS_VERSION } from '../workload/results.ts';
import { columnsOf } from '../workload/synthetic.ts';
import { defaultWarmup } from '../workload/warmup.ts';
import { checkColumns, refusePerKeyOfTrace } from './configurations.ts';
import { parseAnalysisOptions } from './options.ts';
import { type WithPageData, withPageData } from './page-data/page-data.ts';
import { type Replayer, shortReplay, syntheticReplayer, traceReplayer, withChecks } from './predict/check.ts';
import { answerFromEquations } from './predict/equations.ts';
import { describeIndependence, measureIndependence } from './predict/independence.ts';
import { PREDICT_OPTIONS, type PredictOptions } from './predict/options.ts';
import { hasAutoTtl, type Questions, queriesOf, questionsOf, withTtl } from './predict/questions.ts';
import { type Answer, finiteOrNull, type PredictReport } from './predict/results.ts';
import { TracePredictor } from './predict/trace.ts';
import { ttlShapeOf } from './predict/ttl-spread.ts';
import { fromReplays, needsWholeReplays } from './predict/whole-replays.ts';

type Findings = Pick<PredictReport, 'workload' | 'results' | 'warnings' | 'independence'>;

const isModelled = ({ policy, freshness, model }: Query): boolean => hasModel(policy, freshness, model);

/** For each policy that lacks a model under some scheme, a sentence that says where to turn. */
function explainUnmodelled({ policy: policies, freshness: schemes, model }: Questions): string[] {
  return policies.flatMap((policy) => {
    const lacking = schemes.filter((scheme) => !hasModel(policy, scheme, model));
    if (lacking.length === 0) return [];
    const other = (['default', 'paper'] as const).find((name) => lacking.some((spec) => hasModel(policy, spec, name)));
    const texts = lacking.map(({ text }) => text);
    const subject = `${model === 'default' ? 'There is' : `${named('model', model)} has`} no model of ${policy} under ${listed(texts, 'or')}`;
    const ways = [...(policy === 'bound' ? [] : ['unstale simulate']), ...(other ? [named('model', other)] : [])];
    return [`${subject}; use ${listed(ways, 'or') || 'it with none or a TTL'}.`];
  });
}

/** Answers a query, once any TTL left as `auto` has been chosen by asking about others. */
function withinBudget(query: Query, maxStale: number, answer: (query: Query) => Answer): Answer {
  if (!hasAutoTtl(query.freshness)) return answer(query);
  const ttl = longestWithin((seconds) => answer(withTtl(query, seconds)).result.staleRatio, maxStale);
  const { result, caveats } = answer(withTtl(query, ttl));
  return { result: { ...result, ttl: finiteOrNull(ttl) }, caveats };
}

async function collect(answers: readonly Answer[], replay?: Replayer): Promise<Omit<Findings, 'workload'>> {
  const rows = answers.map(({ result }) => result);
  return {
    results: replay ? await withChecks(rows, replay) : rows,
    warnings: answers.flatMap(({ caveats }) => caveats),
  };
}

async function fromEquations(source: SyntheticSource, questions: Questions, ttlShape?: Shape): Promise<Findings> {
  const { traffic, requests } = source;
  const { instances, warmup } = questions;
  checkColumns(questions.size, questions.freshness, columnsOf(traffic));
  const model = new TrafficModel(traffic);
  const queries = queriesOf(questions, traffic.popularity.keys)
    .filter(isModelled)
    .map((query) => ({ ...query, ttlShape }));
  const answers = queries.map((query) => {
    const replayed = (warmup ?? defaultWarmup(traffic, query.size, instances, requests)) + requests / 2;
    return withinBudget(query, questions.maxStale, (chosen) =>
      answerFromEquations(model, chosen, questions.perKey, replayed),
    );
  });
  const { results, warnings } = await collect(
    answers,
    questions.check ? syntheticReplayer(source, questions) : undefined,
  );
  const noisy = results.some(({ check, staleRatio }) => check && staleRatio > 0) ? shortReplay(model, requests) : [];
  return { workload: source.summary, results, warnings: [...warnings, ...noisy] };
}

async function fromTrace({ workload, seed }: TraceSource, asked: Questions): Promise<Findings> {
  if (asked.perKey > 0) refusePerKeyOfTrace(asked.turnover);
  checkColumns(asked.size, asked.freshness, workload.columns);
  const recording = await record(workload);
  try {
    const summary = workload.summary();
    checkWarmup(asked.warmup ?? 0, summary.requests);
    const questions = { ...asked, warmup: (asked.warmup ?? 0) + (recording.hints.warmRequests ?? 0) };
    const queries = queriesOf(questions, summary.keys).filter(isModelled);
    const predictor = new TracePredictor(recording, questions, queries, seed);
    const answers = await predictor.answerAll(queries);
    const { results, warnings } = await collect(
      answers,
      questions.check ? traceReplayer(recording, questions, seed) : undefined,
    );
    const { fitted } = predictor.estimates;
    const independence = fitted && measureIndependence(recording, fitted, { sampleKeys: questions.sampleKeys, seed });
    const distance = independence ? [describeIndependence(independence, results, questions.model === 'default')] : [];
    return {
      workload: summary,
      ...(independence && { independence }),
      results,
      warnings: [...workload.warnings(), ...distance, ...warnings],
    };
  } finally {
    discard(recording);
  }
}

async function findingsOf(source: Source, questions: Questions): Promise<Findings> {
  if (needsWholeReplays(source, questions)) return fromReplays(source, questions, isModelled);
  const ttlShape = await ttlShapeOf(questions, source);
  return source.kind === 'trace' ? fromTrace(source, questions) : fromEquations(source, questions, ttlShape);
}

async function predictSource(source: Source, questions: Questions): Promise<PredictReport> {
  const { policy: policies, freshness: schemes, model } = questions;
  const unmodelled = policies.flatMap((policy) =>
    schemes.filter((scheme) => !hasModel(policy, scheme, model)).map(({ text }) => ({ policy, freshness: text })),
  );
  const explanations = explainUnmodelled(questions);
  if (unmodelled.length === policies.length * schemes.length) throw new InputError(explanations.join(' '));
  const found = await findingsOf(source, questions);
  const warnings = [...new Set([...explanations.map(forShell), ...found.warnings])];
  return { version: RESULTS_VERSION, model, ...found, unmodelled, warnings };
}

/**
 * What `simulate` would find, from equations. A combination with no model is left out and named in `unmodelled`.
 *
 * @example
 * const { results } = await predict({ keys: '1bn', size: '1m', updates: 'exp:1h', freshness: 'ttl-miss:auto', maxStale: '1%' });
 */
export async function predict(options: PredictOptions = {}): Promise<PredictReport> {
  const questions = questionsOf(parseAnalysisOptions('predict', PREDICT_OPTIONS, options));
  return predictSource(await openSource(questions), questions);
}

export async function predictForPage(options: PredictOptions): Promise<WithPageData<PredictReport>> {
  const questions = questionsOf(parseAnalysisOptions('predict', PREDICT_OPTIONS, options));
  const source = await openSource(questions);
  const { report, pageData } = await withPageData(source, questions, (read) => predictSource(read, questions));
  return { report, pageData: { ...pageData, ttlVaries: questions.ttlSpread !== undefined } };
}
