export { runCall as default } from './analysis/reproduce/lab.ts';
