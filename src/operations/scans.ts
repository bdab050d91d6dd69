import { cumulative } from '../expr/ops/reductions.js';
import type { Declarations } from './operation.js';

export const scans: Declarations = {
  /**
   * The prefix sum, or running total. Integers wrap. A float sum of values that are not negative
   * never falls, and does not move where a value is 0.
   * - `axis`: The axis to scan. By default the array is flattened.
   * - `exclusive`: Starts at 0, and leaves each element out of its own total.
   * - `monotone`: Asks for that guarantee by name. It is the default, and `false` does not lift it.
   * @method (options?: AxisOption & { exclusive?: boolean; monotone?: boolean }): Expr<Wide<D>>
   * @example await cx.tensor([1, 2, 3]).cumsum({ exclusive: true }).read(); // [0, 1, 3]
   */
  cumsum: {
    operands: ['x'],
    options: ['axis', 'exclusive', 'monotone'],
    build: (o, x) => {
      // Only checked, since every float sum is scanned that way.
      o.flag('monotone');
      return cumulative('sum', x, o.get('axis'), o.flag('exclusive'));
    },
  },
  /**
   * The running minimum.
   * - `axis`: The axis to scan. By default the array is flattened.
   * @method (options?: AxisOption): Expr<D>
   */
  cummin: {
    operands: ['x'],
    options: ['axis'],
    build: (o, x) => cumulative('min', x, o.get('axis')),
  },
  /**
   * The running maximum.
   * - `axis`: The axis to scan. By default the array is flattened.
   * @method (options?: AxisOption): Expr<D>
   */
  cummax: {
    operands: ['x'],
    options: ['axis'],
    build: (o, x) => cumulative('max', x, o.get('axis')),
  },
};
