// Runs the built command, as a user would, in a folder of its own.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { encodeNpy } from 'lanework/io';
import { test as base } from 'vitest';

const cli = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

interface Setting {
  input?: string | Uint8Array;
  env?: Record<string, string>;
  /** JavaScript to run first, in the same process. */
  preload?: string;
  /** A shell command line in which "$@" is the command. */
  shell?: string;
}

export const asTerminal = { preload: 'process.stdout.isTTY = process.stderr.isTTY = true' };

export const npy = (data, shape = [data.length]) => encodeNpy({ data, shape });

export async function outcomeOf(child: ChildProcess) {
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  const [status, signal] = await once(child, 'close');
  const bytes = Buffer.concat(out);
  return { status, signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() };
}

class Folder {
  readonly root = mkdtempSync(join(tmpdir(), 'lanework-cli-'));

  path = (name) => join(this.root, name);
  read = (name) => readFileSync(this.path(name));
  list = () => readdirSync(this.root).sort();

  write(files: Record<string, string | Uint8Array>) {
    for (const [name, content] of Object.entries(files)) writeFileSync(this.path(name), content);
  }

  start(args: string[], { input, env, preload, shell }: Setting = {}) {
    const flags = preload
      ? ['--import', `data:text/javascript,${encodeURIComponent(preload)}`]
      : [];
    const line = [process.execPath, ...flags, cli, ...args];
    const [command, ...rest] = shell ? ['sh', '-c', shell, 'sh', ...line] : line;
    const child = spawn(command, rest, {
      cwd: this.root,
      env: { ...process.env, TERM: 'xterm', ...env },
    });
    child.stdin.on('error', () => {}).end(input);
    return child;
  }

  run = (args: string[], setting?: Setting) => outcomeOf(this.start(args, setting));

  /** `lanework eval` on the CPU, which starts sooner. The rest of the line is split at spaces. */
  eval = (formula: string, rest = '', setting?: Setting) =>
    this.run(['eval', '--backend', 'cpu', formula, ...rest.split(' ').filter(Boolean)], setting);
}

export const test = base.extend<{ folder: Folder }>({
  // eslint-disable-next-line no-empty-pattern -- Vitest wants a pattern here.
  async folder({}, use) {
    const folder = new Folder();
    await use(folder);
    rmSync(folder.root, { recursive: true });
  },
});

export const onPosix = process.platform !== 'win32';
