// Runs commands as a user would, and reports each check.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { adapterEnvironment } from '../software-adapter.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));

// npm passes its settings down, and a user's shell would have none of this project's.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|config_local_prefix)/.test(name),
    ),
  ),
  ...adapterEnvironment(),
};

/** Gives what the command printed, and throws if it failed or did not end by itself. */
export function runWith(
  variables: Record<string, string>,
  cwd: string,
  [command, ...args]: string[],
): { stdout: string; stderr: string } {
  const done = spawnSync(command, args, {
    cwd,
    env: { ...env, ...variables },
    shell: process.platform === 'win32',
    encoding: 'utf8',
    timeout: 600_000,
  });
  if (done.status === 0) return done;
  const output = done.error?.message ?? done.stdout + done.stderr;
  throw new Error(`${command} ${args.join(' ')} failed in ${cwd}:\n${output}`);
}

export const run = (cwd: string, ...command: string[]): string => runWith({}, cwd, command).stdout;

/** `--no` keeps npx from fetching a package of that name if the installed one is broken. */
export const npx = (cwd: string, ...args: string[]): string =>
  run(cwd, 'npx', '--no', '--', ...args);

export function install(folder: string, ...args: string[]): void {
  writeFileSync(join(folder, 'package.json'), '{}');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args);
}

export async function step(name: string, check: () => unknown): Promise<void> {
  const started = performance.now();
  await check();
  console.log(`ok  ${name} (${((performance.now() - started) / 1000).toFixed(1)} s)`);
}
