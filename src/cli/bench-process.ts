// Runs a benchmark in a child process. Dawn prints a shader's warnings to standard output from
// native code, which would corrupt `--json`, and a shader under test may crash the driver.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Command } from 'commander';
import { errorWithNote, LaneworkError, type ErrorCode } from '../errors.js';
import type { Topic } from '../notes.js';
import type { Baseline } from '../shader-bench/baseline.js';
import type { Axes, BenchOptions, Output, Progress, Shader } from '../shader-bench/options.js';
import type { BenchReport } from '../shader-bench/report.js';
import { asFlags } from '../shader-bench/spelling.js';
import { JobError, UsageError } from './exit.js';

const childCommand = 'bench-child';

export interface Job {
  shaders: Shader<Axes>[];
  options: BenchOptions<Axes>;
  baseline?: Baseline;
}

export interface Measured {
  report: BenchReport;
  outputs: Output[];
}

interface Request extends Job {
  /** The outputs to send back. The others may be large, and stay in the child. */
  wanted: Pick<Output, 'shader' | 'name'>[];
}

type Outcome =
  { report: BenchReport } | { code: ErrorCode; message: string; topic?: Topic } | { bug: unknown };
type Reply = Outcome | { progress: Progress } | { output: Output };

async function serve(): Promise<void> {
  if (!process.send) throw new UsageError(`${childCommand} is internal. Use "lanework bench".`);
  process.on('disconnect', () => process.exit());
  const [{ shaders, options, baseline, wanted }] = (await once(process, 'message')) as [Request];
  // Imported lazily, so that other commands start without the WGSL parser.
  const { runBenchmark } = await import('../shader-bench/benchmark.js');
  const onProgress = (progress: Progress): void => void process.send!({ progress });
  const onOutput = (output: Output): void => {
    const isWanted = wanted.some(
      ({ shader, name }) => shader === output.shader && name === output.name,
    );
    if (isWanted) process.send!({ output });
  };
  const outcome: Outcome = await runBenchmark(
    shaders,
    { ...options, onProgress, onOutput: wanted.length > 0 ? onOutput : undefined },
    { spelling: asFlags, baseline },
  ).then(
    (report) => ({ report }),
    (error: unknown) =>
      error instanceof LaneworkError
        ? { code: error.code, message: error.message, topic: error.note?.topic }
        : { bug: error },
  );
  await new Promise((sent) => process.send!(outcome, sent));
  process.disconnect();
}

export function addChildCommand(program: Command): void {
  program.command(childCommand, { hidden: true }).action(serve);
}

/** If `signal` aborts, the child is killed, since a dispatch cannot be cancelled. */
export function benchInChild(
  request: Request,
  onProgress: (progress: Progress) => void,
  signal?: AbortSignal,
): Promise<Measured> {
  signal?.throwIfAborted();
  const child = fork(process.argv[1], [childCommand], {
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const kill = (): void => void child.kill('SIGKILL');
  signal?.addEventListener('abort', kill);
  const outputs: Output[] = [];
  return new Promise((resolve, reject) => {
    child.on('message', (reply: Reply) => {
      if ('progress' in reply) onProgress(reply.progress);
      else if ('output' in reply) outputs.push(reply.output);
      else if ('report' in reply) resolve({ report: reply.report, outputs });
      else if ('bug' in reply) reject(reply.bug);
      else if (!reply.topic) reject(new LaneworkError(reply.code, reply.message));
      else reject(errorWithNote(reply.code, { topic: reply.topic, message: reply.message }));
    });
    child.on('error', reject);
    child.on('close', (status, endedBy) => {
      signal?.removeEventListener('abort', kill);
      const how = endedBy ?? `status ${status}`;
      reject(new JobError(`the GPU process ended with ${how}. Try a smaller --size.`));
    });
    child.send(request);
  });
}
