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
  | 'format';

/** Every failure that lanework reports. Branch on `code`; the message is for people. */
export class LaneworkError extends Error {
  /** Always `'LaneworkError'`. */
  override readonly name = 'LaneworkError';
  /** The kind of failure. Codes are stable from release to release, and messages are not. */
  readonly code: ErrorCode;
  /** @internal The message with its topic, where it gives advice on a setting. */
  declare readonly note?: Note;

  /** `lanework/io` may be bundled with a copy of this class, whose errors count too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'LaneworkError';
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

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
