// Runs probes in a process of their own, so that no contender inherits another's heap, compiled
// code or spinning workers, and one that hangs can be stopped.
import { fork, type ChildProcess } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type * as probes from './probes/index.js';
import type { Outcome } from './outcome.js';
import { TurnTaker } from './turns.js';

export type Probes = typeof probes;
export type ProbeResult<Name extends keyof Probes> = Awaited<ReturnType<Probes[Name]>>;

export const repositoryPath = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

let childScript: string | undefined;

/** A bundle runs on bare Node. A TypeScript loader would slow every import and every worker. */
function bundleChild(): string {
  mkdirSync(repositoryPath('.cache'), { recursive: true });
  const folder = mkdtempSync(repositoryPath('.cache/bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  // 'lanework' resolves to this copy, so a rebuild during a run changes nothing in it.
  for (const name of ['package.json', 'dist']) {
    cpSync(repositoryPath(name), join(folder, name), { recursive: true });
  }
  buildSync({
    entryPoints: [repositoryPath('bench/harness/child.ts')],
    outdir: folder,
    // So that only the probes that count load the instrumenter.
    splitting: true,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return join(folder, 'child.js');
}

export class Isolate {
  private readonly child: ChildProcess;
  private readonly turns: TurnTaker;

  constructor(limitMs: number, execPath = process.execPath) {
    this.child = fork((childScript ??= bundleChild()), {
      execPath,
      execArgv: [],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.turns = new TurnTaker(this.child, limitMs);
  }

  async call<Name extends keyof Probes>(
    name: Name,
    ...args: Parameters<Probes[Name]>
  ): Promise<ProbeResult<Name>> {
    const { value, failure } = await this.turns.turn(
      () =>
        new Promise<Outcome<ProbeResult<Name>>>((resolve) =>
          this.child.once('message', resolve).send([name, args]),
        ),
    );
    if (failure !== undefined) throw new Error(failure);
    return value;
  }

  close(): Promise<void> {
    return this.turns.close();
  }
}
