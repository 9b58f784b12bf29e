export { runJob as default } from './plan/sweep/job.ts';
