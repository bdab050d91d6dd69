import { cumulative } from '../expr/ops/reductions.js';
import type { Declarations } from './operation.js';

export const scans: Declarations = {
  /**
   * The prefix sum, or running total. Integers wrap.
   * - `axis`: The axis to scan. By default the array is flattened.
   * - `exclusive`: Starts at 0, and leaves each element out of its own total.
   * @method (options?: AxisOption & { exclusive?: boolean }): Expr<Wide<D>>
   * @example await cx.tensor([1, 2, 3]).cumsum({ exclusive: true }).read(); // [0, 1, 3]
   */
  cumsum: {
    operands: ['x'],
    options: ['axis', 'exclusive'],
    build: (o, x) => cumulative('sum', x, o.get('axis'), o.flag('exclusive')),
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
