import { spawnSync } from 'node:child_process';

/**
 * Runs the built package in a process of its own, which must end by itself. `capMiB` bounds its
 * memory, and needs Linux.
 */
export function runScript(body, { env = process.env, capMiB = 0 } = {}) {
  const script = `import { createContext, LaneworkError } from 'lanework'; ${body}`;
  const node = [process.execPath, '--input-type=module', '-e', script];
  const [command, ...args] = capMiB
    ? ['sh', '-c', `ulimit -d ${1024 * capMiB} && exec "$@"`, 'sh', ...node]
    : node;
  const { status, stdout, stderr } = spawnSync(command, args, {
    env,
    encoding: 'utf8',
    timeout: 60_000,
  });
  return { status, stdout: stdout.trim(), stderr };
}
