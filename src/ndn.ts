export type { NdnOrigin, OriginOptions, OriginStats } from './ndn/origin/options.ts';
export { startOrigin } from './ndn/origin/origin.ts';
export type { NdnRouter, RouterOptions, RouterStats } from './ndn/router/options.ts';
export { startRouter } from './ndn/router/router.ts';
