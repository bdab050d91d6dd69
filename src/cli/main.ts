#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addBenchCommand } from './bench.js';
import { addEvalCommand } from './eval.js';
import { reportFailure, watchStandardStreams } from './exit.js';
import { addInfoCommand } from './info.js';
import { hideCredentials } from './queue/address.js';
import { addTuneCommand } from './tune.js';
import { addWorkerCommand } from './worker.js';

// This runs as dist/cli.js.
const manifest = new URL(/* @vite-ignore */ '../package.json', import.meta.url);
const { version } = JSON.parse(readFileSync(manifest, 'utf8')) as { version: string };

const help = `
Examples:
  lanework eval "5 * lookup(T, x) - 3" x=x.npy T=table.csv -o out.npy
  lanework bench saxpy.wgsl --size 1e6 --sweep BLOCK=32,64,256
  lanework eval --help`;

// A misplaced queue URL is quoted in the usage error, and may hold a password.
const hide = (text: string): string => hideCredentials(text, process.argv.slice(2));

// Commands inherit these settings, so they come first.
const program = new Command('lanework')
  .description('Array formulas on WebGPU, or on WebAssembly SIMD and threads.')
  .version(version)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({
    outputError: (text, write) => write(`lanework: ${hide(text).replace(/^error: /, '')}`),
  })
  .showHelpAfterError('Add --help to see the usage.')
  .addHelpText('after', help);
addEvalCommand(program);
addWorkerCommand(program);
addInfoCommand(program);
addBenchCommand(program);
addTuneCommand(program);

watchStandardStreams();
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof Error) error.message = hide(error.message);
  process.exitCode = reportFailure(error);
}
