// A place in a formula's tokens, and the errors that point there.
import { LaneworkError, type ErrorCode } from '../errors.js';
import { errorAt } from './errors.js';
import type { Token } from './tokens.js';

export const MAX_LENGTH = 10_000;
export const MAX_NESTING = 100;

const foreignOperators = new Map(
  Object.entries({ '&&': '&', and: '&', '||': '|', or: '|', '!': '~', '=': '==' }),
);

export class Reader {
  readonly tokens: readonly Token[];
  position = 0;

  constructor(
    private readonly text: string,
    tokensOf: (text: string) => readonly Token[],
  ) {
    if (typeof text !== 'string') throw new LaneworkError('formula', 'formula: expected a string.');
    if (text.length > MAX_LENGTH) {
      const message = `${text.length} characters are past the limit of ${MAX_LENGTH}.`;
      throw new LaneworkError('limit', `formula: ${message}`);
    }
    this.tokens = tokensOf(text);
  }

  get next(): Token {
    return this.tokens[this.position];
  }

  accept(symbol: string): boolean {
    const found = this.next.text === symbol;
    if (found) this.position++;
    return found;
  }

  /** Whether another item comes before `close`, in a list with commas. If not, it passes `close`. */
  hasItem(close: string, isFirst: boolean): boolean {
    if (!isFirst && !this.accept(',') && this.next.text !== close)
      throw this.unexpected(`, or ${close}`);
    return !this.accept(close);
  }

  fail(token: Token, message: string, code?: ErrorCode, cause?: Error): LaneworkError {
    return errorAt(this.text, token.at, message, code, cause && { cause });
  }

  unexpected(wanted: string): LaneworkError {
    const { kind, text } = this.next;
    const ours = foreignOperators.get(text);
    const found = kind === 'end' ? `the ${text ? 'line' : 'formula'} ends` : `found ${text}`;
    const hint = ours ? ` Write ${ours}.` : '';
    return this.fail(this.next, `expected ${wanted}, but ${found}.${hint}`);
  }

  /** Points an operation's own error at its place in the text. */
  placed(token: Token, error: unknown): unknown {
    if (!(error instanceof LaneworkError) || error.code === 'formula') return error;
    return this.fail(token, error.message, error.code);
  }
}
