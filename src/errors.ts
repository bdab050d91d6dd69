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
  override readonly name = 'LaneworkError';
  readonly code: ErrorCode;

  /** `lanework/io` may be bundled with a copy of this class, whose errors count too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === 'LaneworkError';
  }

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
