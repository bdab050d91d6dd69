// How a command ends: results on standard output, messages on standard error, and a status that
// tells a wrong command line from a job that failed.
import { getSystemErrorMap } from 'node:util';
import { CommanderError } from 'commander';
import { LaneworkError } from '../errors.js';
import { textOf, type Topic } from '../notes.js';
import { asFlags } from './spelling.js';

const exitStatus = { done: 0, failed: 1, usage: 2 } as const;

export const stopSignals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The command line itself is wrong, whatever the files hold. */
export class UsageError extends Error {}

/** The job cannot be done, for a reason that the message gives in full. */
export class JobError extends Error {}

export function warn(message: string): void {
  process.stderr.write(`lanework: warning: ${message}\n`);
}

function systemReason(error: unknown): string | undefined {
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno;
  return errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
}

/** A system error as "cannot read x.npy: no such file or directory". Others pass through. */
export function fileError(verb: 'read' | 'write', path: string, error: unknown): unknown {
  const reason = systemReason(error);
  return reason ? new JobError(`cannot ${verb} ${path}: ${reason}.`, { cause: error }) : error;
}

/** Remedies that only the command line has. */
const remedies: Partial<Record<Topic, string>> = {
  'no-gpu': ' "lanework info" says what to install.',
  'float64-on-gpu': ' --dtype float32 loads files as float32.',
};

/** Only a bug of ours shows a stack. */
function describe(error: unknown): string {
  if (error instanceof LaneworkError && error.note) {
    return textOf(error.note.message, asFlags) + (remedies[error.note.topic] ?? '');
  }
  const isExpected =
    error instanceof UsageError ||
    error instanceof JobError ||
    error instanceof LaneworkError ||
    systemReason(error) !== undefined;
  if (isExpected) return (error as Error).message;
  return `internal error: ${error instanceof Error ? error.stack : String(error)}`;
}

/** Prints what went wrong and gives the exit status. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode ? exitStatus.usage : exitStatus.done;

  process.stderr.write(`lanework: ${describe(error)}\n`);
  const usage =
    error instanceof UsageError || (error instanceof LaneworkError && error.code === 'formula');
  return usage ? exitStatus.usage : exitStatus.failed;
}

/** A closed pipe, as after `head`, is not a failure. A full disk is. */
export function watchStandardStreams(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(exitStatus.done);
    process.exit(reportFailure(fileError('write', 'standard output', error)));
  });
  // With standard error gone there is nowhere to say so, and the result may still be wanted.
  process.stderr.on('error', () => {});
}
