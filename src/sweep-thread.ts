export { runJob as default } from './sweep/job.ts';
