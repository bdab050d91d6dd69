import { LaneworkError } from '../../errors.js';
import { type Input, plural, showCount } from '../input.js';

/** `row` counts from 0. */
export function raggedError(input: Input, width: number, row?: number): LaneworkError {
  const which = row === undefined ? 'a later one' : `that of row ${showCount(row + 1)}`;
  return new LaneworkError(
    'format',
    `${input.name}: its lists must all have the same length, but the first has ${plural(width, 'value')}, and ${which} does not. Pad them, or pick another column.`,
  );
}
