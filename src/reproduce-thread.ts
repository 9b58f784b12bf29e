export { runCall as default } from './report/reproduce/lab.ts';
