export { checkPolicy } from './policy/contract.ts';
export { Policy, type PolicyContext } from './policy/policy.ts';
