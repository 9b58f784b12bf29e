// Small runs that between them use every released option, and show the optional fields of each result.
import { fixture } from './built.ts';

const zipf = { keys: 200, zipf: 0.9, zipfShift: 1, rate: 50, requests: 2000, updates: 'exp:10s', seed: 2 };
const catalog = { catalog: fixture('catalog.csv'), requests: 2000 };
const log = {
  trace: fixture('export.csv'),
  format: 'csv',
  columns: 'key=page,time=when,op=verb,size=4',
  ops: '0=read,1=write',
  writes: 'updates',
  timeUnit: 'ms',
  dateOrder: 'dmy',
  dropQuery: true,
  keyPrefix: '/shop/',
};
const untimed = { trace: fixture('generated.csv'), format: 'csv', columns: 'time=none,op=none,ttl=none,size=none' };
const caches = { policy: 'lru', size: 20, freshness: 'remove,ttl-miss:5s,renew-top:auto', warmup: 100 };
const goal = { maxStale: '1%', maxAge: '1m', optimize: 'hits', signalCost: '1/8', baselineTtl: '30s' };
const faults = { delay: '2ms', jitter: '1ms', loss: '1%', failEvery: '10s', outage: '1s', restartEvery: '20s' };
const pior = { freshness: 'pior:5,pior:auto', lease: '1s', tableSize: 50, tableAge: '1m' };

export const RUNS = {
  simulate: {
    zipf: { ...zipf, ...caches, instances: 2, threads: 1 },
    'per key': { ...catalog, size: '1MiB', freshness: 'ttl-miss:given', perKey: 2 },
    log,
    inferred: { trace: fixture('access.txt') },
    untimed,
  },
  predict: {
    zipf: { ...zipf, ...caches, policy: 'lru,arc', instances: 1, model: 'default', check: true },
    'per key': { ...catalog, curve: 2, freshness: 'ttl-miss:auto', maxStale: '1%', perKey: 2 },
    log: { ...log, sampleKeys: 1000 },
    untimed: { ...untimed, size: 5, check: true },
    fitted: { trace: fixture('generated.csv'), policy: 'fifo', size: 5 },
    saturated: { ...zipf, size: 100, updates: 'exp:1s', freshness: 'remove', model: 'paper' },
  },
  plan: {
    zipf: { ...zipf, ...caches, ...goal, instances: 2, allCurves: true },
    replayed: { ...catalog, ...caches, replay: true, exact: true, threads: 1 },
    'out of reach': { ...zipf, policy: 'lru', freshness: 'none', targetHit: '99.9%' },
    sampled: { keys: '100k', requests: '650k', policy: 'lru', size: '20k', warmup: 0, replay: true, threads: 1 },
    log: { ...log, policy: 'lru', threads: 1 },
    untimed: { ...untimed, policy: 'lru', threads: 1 },
  },
  inspect: {
    log: { ...log, top: 2 },
    inferred: { trace: fixture('access.txt') },
    gzipped: { trace: fixture('generated.oracleGeneral.gz') },
    untimed,
  },
  network: {
    zipf: { ...zipf, ...faults, ...pior, topology: 'ba:5', origins: 2, policy: 'lru', size: 20, warmup: 100 },
    catalog: { catalog: catalog.catalog, duration: '5s', topology: 'ba:5', originAt: '0', placement: 'lce,lcd' },
    estimated: { keys: 200, requests: 1000, size: 20, topology: 'path:3' },
    log: { ...log, topology: 'path:2' },
  },
  reproduce: {
    judged: { name: 'bilal-7' },
    declared: { name: fixture('declaration.json'), threads: 1 },
  },
};

export const GENERATED = { ...zipf, format: 'csv', allUpdates: true };

/** The arguments that ask a command what these options ask its function. */
export function argumentsFor(command, { trace, name, ...options }) {
  const flags = Object.entries(options).flatMap(([option, value]) => {
    const flag = `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return value === true ? [flag] : [flag, String(value)];
  });
  return [command, trace ?? name ?? [], flags].flat();
}
