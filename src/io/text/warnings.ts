import { showCount } from '../input.js';
import { type CellPosition, showPosition, type TextInput } from './options.js';

const messages = {
  empty: 'an empty cell was read as NaN',
  gap: 'an empty row was skipped',
  comment: 'a line that looks like a row starts with #, and was skipped as a comment',
  total: 'the last row looks like a total, and was read as data',
  rounded: 'a whole number has too many digits for float64, and was rounded',
};

/** Collects warnings about cells and rows, so that each kind is reported once, with a count. */
export class TableWarnings {
  readonly #seen = new Map<keyof typeof messages, { first: CellPosition; count: number }>();

  add(kind: keyof typeof messages, position: CellPosition, count = 1): void {
    const entry = this.#seen.get(kind);
    if (entry) entry.count += count;
    else this.#seen.set(kind, { first: position, count });
  }

  report(input: TextInput): void {
    for (const [kind, { first, count }] of this.#seen) {
      const others = count > 1 ? ` (and ${showCount(count - 1)} more)` : '';
      const advice =
        kind === 'total' ? ` To leave it out, use ${input.hint('ignoreLines', first.line)}.` : '';
      input.warn(`${showPosition(input, first)}: ${messages[kind]}${others}.${advice}`);
    }
  }
}
