// Loads through an index that is folded at the ends of an axis, as `roll` and `pad` have. Between two
// edges they are contiguous, so a stretch of columns is found once and then loaded as plain vectors.
import type { Value } from '../../src/ir/value.js';
import type { FunctionBuilder, Local } from '../wasm/function.js';
import { i32, i32x4, v128, type Code } from '../wasm/instructions.js';
import type { Group } from './kernel-code.js';
import { pickWords } from './lanes.js';

/** A stretch is tried at this length, and at half of what is left of the row. */
const SHORT_STRETCH = 64;

/** The walks of one row. In the columns from `first` to `last`, each is the column plus its shift. */
export class Walks {
  readonly shifts: Map<Value, Local>;
  private readonly first: Local;
  private readonly last: Local;

  constructor(
    private readonly f: FunctionBuilder,
    columns: readonly Value[],
  ) {
    this.shifts = new Map(columns.map((column) => [column, f.int(0)]));
    [this.first, this.last] = [f.int(0), f.int(-1)];
  }

  /**
   * Makes the stretch cover `groups`, or starts them again in code that loads each lane on its own.
   * `valuesAt` computes a column with its lanes at these distances from the first group.
   */
  cover(groups: readonly Group[], valuesAt: (column: Value, distances: Code) => Code): void {
    const { f, first, last } = this;
    const [{ col, ahead, end, retry }] = groups;
    const [start, reach] = [i32.add(col, ahead), 4 * groups.length - 1];
    f.if(i32.or(i32.lt(start, first), i32.gt(i32.add(start, reach), last)), () => {
      const rest = f.int(i32.sub(i32.sub(end!, start), 1));
      const tried = i32x4.withLane(i32x4.of(0, reach, SHORT_STRETCH - 1, 0), 3, i32.shrU(rest, 1));
      const distances = f.vector(i32x4.min(tried, i32x4.splat(rest)));
      const passed = f.vector(distances);
      for (const [column, shift] of this.shifts) {
        const starts = f.vector(i32x4.sub(valuesAt(column, distances), distances));
        f.set(passed, v128.and(passed, i32x4.eq(starts, pickWords(starts, starts, [0, 0, 0, 0]))));
        f.set(shift, i32.sub(i32x4.lane(starts, 0), start));
      }
      f.set(passed, i32x4.max(passed, pickWords(passed, passed, [2, 3, 0, 1])));
      f.set(passed, i32x4.max(passed, pickWords(passed, passed, [1, 0, 3, 2])));
      f.set(first, start);
      f.set(last, i32.add(start, i32x4.lane(passed, 0)));
      f.if(i32.gt(i32.add(start, reach), last), retry!);
    });
  }
}
