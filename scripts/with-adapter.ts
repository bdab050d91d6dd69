// Runs a command with a WebGPU adapter in reach. The library path must be set before Node starts.
import { spawnSync } from 'node:child_process';
import { adapterEnvironment } from './software-adapter.js';

const [command, ...args] = process.argv.slice(2);
const { status, error } = spawnSync(command, args, {
  stdio: 'inherit',
  env: { ...process.env, ...adapterEnvironment() },
  shell: process.platform === 'win32',
});
if (error) throw error;
process.exit(status ?? 1);
