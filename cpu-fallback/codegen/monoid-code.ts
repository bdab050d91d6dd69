import { combineProgram, isMonotone, type Monoid } from '../../src/ir/monoid.js';
import { STRIP } from '../../src/schedule/cpu-geometry.js';
import type { Local } from '../wasm/function.js';
import { i32, i64x2, type Code, type Term } from '../wasm/instructions.js';
import type { Group, KernelCode } from './kernel-code.js';
import { blend, laneBytes, liveMask, loadRun, pickLanes, storeRun, type Lanes } from './lanes.js';
import { ONE_LANE, ProgramCode } from './program-code.js';

/** Four lanes of each of a monoid's fields. */
export type State = readonly Lanes[];

export class MonoidCode {
  readonly identity: State;
  private readonly combiner: ProgramCode;

  constructor(
    private readonly kernel: KernelCode,
    private readonly monoid: Monoid,
  ) {
    this.identity = new ProgramCode(kernel, { results: monoid.identity, stores: [] }).at(ONE_LANE);
    this.combiner = new ProgramCode(kernel, combineProgram(monoid));
  }

  combine(a: State, b: State): State {
    return this.combiner.at(ONE_LANE, [...a, ...b]);
  }

  newAccumulator(): Local[][] {
    return this.kernel.toLocals(this.identity);
  }

  accumulate(total: Local[][], state: State): void {
    this.kernel.update(total, this.combine(total, state));
  }

  /** Lanes past the end of the row become the identity. */
  padded(state: State, { live }: Group): State {
    return live ? state.map((field, i) => blend(liveMask(live), field, this.identity[i])) : state;
  }

  permute(state: State, lanes: readonly number[]): State {
    return state.map((field) => pickLanes(field, field, lanes));
  }

  /** Moves each lane `by` places up, and brings in the top lanes of `below`. */
  shift(state: State, by: number, below = this.identity): State {
    const lanes = [4, 5, 6, 7].map((lane) => lane - by);
    return state.map((field, i) => pickLanes(below[i], field, lanes));
  }

  /** An inclusive scan of the four lanes. */
  scanLanes(state: State): State {
    if (!isMonotone(this.monoid)) {
      return [1, 2].reduce((sums, by) => this.combine(this.shift(sums, by), sums), state);
    }
    // Sklansky's network, which is nested: lanes 2 and 3 add their own scan to lane 1.
    const [[zero], [x]] = [this.identity, state];
    const evens = x.length > 1 ? pickLanes(zero, x, [0, 4, 2, 6]) : [i64x2.shl(x[0], 32)];
    const [pairs] = this.combine([evens], state);
    const [sums] = this.combine([pickLanes(zero, pairs, [0, 1, 5, 5])], [pairs]);
    return [x.length > 1 ? [pairs[0], sums[1]] : sums];
  }

  /** The total of the four lanes, in each of them. */
  acrossLanes(state: State): State {
    const pairs = this.combine(state, this.permute(state, [1, 0, 3, 2]));
    return this.combine(pairs, this.permute(pairs, [2, 3, 0, 1]));
  }

  /** Scratch memory with a state for each column from `first` on. It follows `skipped` fields. */
  strip(
    first: Term,
    types = this.monoid.types,
    skipped = 0,
  ): { get(group: Group): State; set(group: Group, state: State): void } {
    const { f, scratch } = this.kernel;
    const fields = types.map((type, i) => ({
      size: laneBytes(type),
      // Padding by an odd number of cache lines keeps the fields in different cache sets.
      offset: (skipped + i) * (8 * STRIP + 192),
    }));
    const at = ({ col, ahead }: Group, size: number): Code =>
      i32.add(scratch, i32.mul(i32.sub(i32.add(col, ahead), first), size));
    return {
      get: (group) =>
        fields.map(({ size, offset }) =>
          loadRun(size === 8 ? 'float64' : 'int32', at(group, size), offset),
        ),
      set: (group, state) =>
        fields.forEach(({ size, offset }, i) =>
          f.emit(storeRun(size, at(group, size), state[i], offset)),
        ),
    };
  }
}
