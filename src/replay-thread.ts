import { type MessagePort, parentPort } from 'node:worker_threads';
import { followStream } from './sweep/stream-follower.ts';

await followStream(parentPort as MessagePort);
