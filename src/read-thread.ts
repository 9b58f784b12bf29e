import { workerData } from 'node:worker_threads';
import type { HelperStart } from './trace/fast/pieces.ts';
import { Ring } from './trace/fast/ring.ts';
import { workOf } from './trace/fast/work.ts';

const { job, shape } = workerData as HelperStart;
new Ring(job.kernel.memory.buffer, workOf(job), shape).serve();
