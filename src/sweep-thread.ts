export { runSentJob as default } from './sweep/job.ts';
