export { InputError } from './base/errors.ts';
export { type GenerateOptions, generate } from './plan/generate.ts';
export { type PlanOptions, plan } from './plan/plan.ts';
export type { Plan, PlanResult, Recommendation } from './plan/planner/answer.ts';
export type { ReplayResult, Report, Result } from './plan/results.ts';
export { type SimulateOptions, simulate } from './plan/simulate.ts';
