export { Policy } from './policy/policy.ts';
