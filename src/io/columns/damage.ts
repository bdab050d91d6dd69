import type { LaneworkError } from '../../errors.js';
import { formatError, type Input, wrapDecodeErrors } from '../input.js';

const problem = 'the file is truncated or damaged';

export function damagedError(input: Input, cause: string): LaneworkError {
  return formatError(input, `${problem} (${cause}).`);
}

/** Runs code that parses a file's bytes, and reports whatever it throws as damage. */
export const parsing = <T>(input: Input, parse: () => T): T =>
  wrapDecodeErrors(input, problem, parse);

export const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
