import { textOf, type Note } from './notes.js';

/** What kind of thing went wrong. */
export type ErrorCode =
  | 'shape'
  | 'dtype'
  | 'formula'
  | 'index'
  | 'overflow'
  | 'disposed'
  | 'limit'
  | 'unavailable'
  | 'device-lost'
  | 'worker'
  | 'shader'
  | 'format'
  | 'linalg';

/** Every failure that lanework reports. Branch on `code`; the message is for people. */
export class LaneworkError extends Error {
  /** Always `'LaneworkError'`. */
  override readonly name = 'LaneworkError';
  /** The kind of failure. Codes are stable from release to release, and messages are not. */
  readonly code: ErrorCode;
  /** @internal The message with its topic, where it gives advice on a setting. */
  declare readonly note?: Note;

  /** The errors of another copy of the library count too, from any realm. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (Object.prototype.isPrototypeOf.call(this.prototype, value as object)) return true;
    return this === LaneworkError && isErrorNamed(value, 'LaneworkError');
  }

  /** Makes an error of the kind `code`. `cause` is the error that led to it, if any. */
  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function errorWithNote(code: ErrorCode, note: Note): LaneworkError {
  // Not enumerable, so that a logged error does not show it.
  return Object.defineProperty(new LaneworkError(code, textOf(note.message)), 'note', {
    value: note,
  });
}

/** Like `instanceof`, but true of another realm's errors too, as Node's own are under Jest. */
export function isErrorNamed(value: unknown, name: string): value is Error {
  const isError = Object.prototype.toString.call(value) === '[object Error]';
  return (isError || value instanceof Error) && (value as Error).name === name;
}

export function messageOf(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error);
}
