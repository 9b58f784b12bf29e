#!/usr/bin/env node
import { exitPastModules } from './cli/ending.ts';
import { main } from './cli/main.ts';

process.exitCode = await main(process.argv.slice(2));
exitPastModules();
