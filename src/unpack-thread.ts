import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { openInput } from './trace/bytes/input.ts';
import { serveContent } from './trace/bytes/unpacking-thread.ts';

const { path, shared } = workerData;
await serveContent(parentPort as MessagePort, shared, () => openInput(path));
