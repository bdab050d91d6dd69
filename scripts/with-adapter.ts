// Runs a command with a WebGPU adapter in reach. The library path must be set before Node starts.
import { spawnSync } from 'node:child_process';
import { locateChromium } from './chromium.js';
import { adapterEnvironment } from './software-adapter.js';

const [command, ...args] = process.argv.slice(2);
try {
  Object.assign(process.env, adapterEnvironment());
  // If the tests' browser must be fetched, say so once, before their output begins.
  if (command === 'vitest') locateChromium();
} catch (error) {
  // The CPU back end needs neither, and a test that does fails by itself.
  console.error(`${(error as Error).message}\nContinuing without it.\n`);
}

const { status, error } = spawnSync(command, args, {
  stdio: 'inherit',
  shell: process.platform === 'win32',
});
if (error) throw error;
process.exit(status ?? 1);
