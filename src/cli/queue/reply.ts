// A worker's answer to a task. Every version must be able to read a failure.
import { type ErrorCode, errorWithNote, LaneworkError, messageOf } from '../../errors.js';
import { textOf, type Topic } from '../../notes.js';
import { JobError, UsageError } from '../exit.js';
import { asFlags } from '../spelling.js';

/** Where a result is kept. */
export type Place = 'file' | 'redis';

export interface Failure {
  readonly message: string;
  /** These decide the exit status and the advice, as they do on one machine. */
  readonly code?: ErrorCode | 'usage';
  readonly topic?: Topic;
  /** Where it happened. */
  readonly worker?: string;
}

export type Reply = { place: Place } | { failure: Failure } | { withdrawn: true };

/** Text from another machine must not drive the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');

export function failureOf(error: unknown): Failure {
  if (error instanceof LaneworkError) {
    const { code, note, message } = error;
    return { message: note ? textOf(note.message, asFlags) : message, code, topic: note?.topic };
  }
  if (error instanceof UsageError) return { message: error.message, code: 'usage' };
  const isExpected = error instanceof JobError || 'errno' in Object(error);
  const stack = (error as Error | undefined)?.stack ?? error;
  return { message: isExpected ? messageOf(error) : `internal error: ${stack}` };
}

export function errorOf({ code, topic, worker, ...failure }: Failure): Error {
  const message = printable(String(failure.message));
  // An error with no code is likely to be about that machine, and not about the job.
  const origin = worker ? printable(` This is from the worker on ${worker}.`) : '';
  if (code === undefined) return new JobError(message + origin);
  if (code === 'usage') return new UsageError(message);
  return topic ? errorWithNote(code, { topic, message }) : new LaneworkError(code, message);
}

/** What the sender makes of a reply. A withdrawn task has no outcome, and is sent again. */
export function outcomeOf(json: unknown): Place | Error | undefined {
  const { place, failure, withdrawn } = Object(json);
  if (place === 'file' || place === 'redis') return place;
  if (withdrawn) return undefined;
  return errorOf(failure ?? { message: 'a worker gave a reply that this version cannot read.' });
}
