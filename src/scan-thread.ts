import { workerData } from 'node:worker_threads';
import type { ScanStart } from './trace/scan/pieces.ts';
import { Ring } from './trace/scan/ring.ts';
import { startScanner } from './trace/scan/scanner.ts';

const { scanner, descriptor } = workerData as ScanStart;
new Ring(scanner.memory.buffer, await startScanner(scanner), descriptor).serve();
