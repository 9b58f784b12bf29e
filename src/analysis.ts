export { InputError } from './base/errors.ts';
export { type GenerateOptions, generate } from './plan/generate.ts';
export { type Inspection, type InspectOptions, inspect } from './plan/inspect.ts';
export type { NetworkOptions } from './plan/network/options.ts';
export type { NetworkReport, NetworkResult } from './plan/network/results.ts';
export { network } from './plan/network.ts';
export { type PlanOptions, plan } from './plan/plan.ts';
export type { Plan, PlanResult, Recommendation } from './plan/planner/answer.ts';
export {
  type DelayOptions,
  downloadDelay,
  type WindowOptions,
  type WindowSizes,
  windowSizes,
} from './plan/predict/lfru.ts';
export type { PredictOptions } from './plan/predict/options.ts';
export type { PredictedResult, PredictReport } from './plan/predict/results.ts';
export { predict } from './plan/predict.ts';
export type { ReplayResult, Report, Result } from './plan/results.ts';
export { type SimulatedResult, type SimulateOptions, simulate } from './plan/simulate.ts';
export { type ReproduceOptions, type Reproduction, reproduce } from './report/reproduce/reproduce.ts';
