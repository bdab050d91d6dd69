// How a command ends: results on standard output, messages on standard error, and a status that
// tells a wrong command line from a job that failed.
import { getSystemErrorMap } from 'node:util';
import { CommanderError } from 'commander';
import { LaneworkError } from '../errors.js';

const exitStatus = { done: 0, failed: 1, usage: 2 } as const;

/** The command line itself is wrong, whatever the files hold. */
export class UsageError extends Error {}

/** The job cannot be done, for a reason that the message gives in full. */
export class JobError extends Error {}

export function warn(message: string): void {
  process.stderr.write(`lanework: warning: ${message}\n`);
}

/** The core words its advice for a program. This gives the flags that do the same. */
export const inFlags = (message: string): string =>
  message
    .replace(/^createContext: /, '')
    .replace('see info.notes', 'see lanework info')
    .replace(/\bbackend:? '(auto|gpu|cpu)'(?: or '(auto|gpu|cpu)')?/g, (_, side, other) =>
      other ? `--backend ${side} or --backend ${other}` : `--backend ${side}`,
    );

function systemReason(error: unknown): string | undefined {
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno;
  return errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
}

/** A system error as "cannot read x.npy: no such file or directory". Others pass through. */
export function fileError(verb: 'read' | 'write', path: string, error: unknown): unknown {
  const reason = systemReason(error);
  return reason ? new JobError(`cannot ${verb} ${path}: ${reason}.`, { cause: error }) : error;
}

/** Prints what went wrong and gives the exit status. Only a bug of ours shows a stack. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode ? exitStatus.usage : exitStatus.done;

  const foreseen =
    error instanceof UsageError ||
    error instanceof JobError ||
    error instanceof LaneworkError ||
    systemReason(error) !== undefined;
  const text = foreseen
    ? inFlags((error as Error).message)
    : `internal error: ${error instanceof Error ? error.stack : String(error)}`;
  const lacksHardware =
    error instanceof LaneworkError && error.code === 'unavailable' && /WebGPU/i.test(text);
  const advice = lacksHardware ? ' "lanework info" says what to install.' : '';
  process.stderr.write(`lanework: ${text}${advice}\n`);

  const usage =
    error instanceof UsageError || (error instanceof LaneworkError && error.code === 'formula');
  return usage ? exitStatus.usage : exitStatus.failed;
}

/** A reader that has seen enough, as `head` has, is no failure. A full disk is one. */
export function watchStandardStreams(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(exitStatus.done);
    process.exit(reportFailure(fileError('write', 'standard output', error)));
  });
  // With standard error gone there is nowhere to say so, and the result may still be wanted.
  process.stderr.on('error', () => {});
}
