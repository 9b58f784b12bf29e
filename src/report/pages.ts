// Loaded only when a page is asked for.
export { pageHtml } from './html.ts';
export { networkPage } from './pages/network.ts';
export { planPage } from './pages/plan.ts';
export { reproductionPage } from './pages/reproduction.ts';
export { resultsPage } from './pages/results.ts';
