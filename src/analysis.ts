export { type GenerateOptions, generate } from './analysis/generate.ts';
export { type Inspection, type InspectOptions, inspect } from './analysis/inspect.ts';
export type { NetworkOptions } from './analysis/network/options.ts';
export type { NetworkReport, NetworkResult } from './analysis/network/results.ts';
export { network } from './analysis/network.ts';
export type { PlanOptions } from './analysis/plan/options.ts';
export { plan } from './analysis/plan.ts';
export {
  type DelayOptions,
  downloadDelay,
  type WindowOptions,
  type WindowSizes,
  windowSizes,
} from './analysis/predict/lfru.ts';
export type { PredictOptions } from './analysis/predict/options.ts';
export type { PredictedResult, PredictReport } from './analysis/predict/results.ts';
export { predict } from './analysis/predict.ts';
export { type ReproduceOptions, type Reproduction, reproduce } from './analysis/reproduce/reproduce.ts';
export { type SimulatedResult, type SimulateOptions, simulate } from './analysis/simulate.ts';
export { InputError } from './base/errors.ts';
export type { Plan, PlanResult, Recommendation } from './planner/answer.ts';
export type { ReplayResult } from './replay/result.ts';
export type { Report, Result } from './workload/results.ts';
