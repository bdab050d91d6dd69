import { type Input, showCount } from '../input.js';
import { type Place, showPlace } from './options.js';

const messages = {
  empty: 'an empty cell was read as NaN',
  gap: 'an empty row was skipped',
  comment: 'a line that looks like a row starts with #, and was skipped as a comment',
  rounded: 'a whole number has too many digits for float64, and was rounded',
};

/** Gathers what was read with a caveat, so that each kind gives one warning. */
export class Caveats {
  readonly #seen = new Map<keyof typeof messages, { first: Place; count: number }>();

  note(kind: keyof typeof messages, place: Place): void {
    const entry = this.#seen.get(kind);
    if (entry) entry.count++;
    else this.#seen.set(kind, { first: place, count: 1 });
  }

  report(input: Input): void {
    for (const [kind, { first, count }] of this.#seen) {
      const others = count > 1 ? ` (and ${showCount(count - 1)} more)` : '';
      input.warn(`${showPlace(input, first)}: ${messages[kind]}${others}.`);
    }
  }
}
