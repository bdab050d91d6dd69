import { combineProgram, type Monoid } from '../../src/ir/monoid.js';
import { STRIP } from '../../src/schedule/cpu-geometry.js';
import type { Local } from '../wasm/function.js';
import { i32, type Code, type Term } from '../wasm/instructions.js';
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

  /** Moves each lane `by` places up, and brings in the identity. */
  shift(state: State, by: number): State {
    const lanes = [4, 5, 6, 7].map((lane) => lane - by);
    return state.map((field, i) => pickLanes(this.identity[i], field, lanes));
  }

  /** The total of the four lanes, in each of them. */
  acrossLanes(state: State): State {
    const pairs = this.combine(state, this.permute(state, [1, 0, 3, 2]));
    return this.combine(pairs, this.permute(pairs, [2, 3, 0, 1]));
  }

  /** Scratch memory with a state for each column from `first` on. Each `region` is separate. */
  strip(
    region: number,
    first: Term,
  ): { get(group: Group): State; set(group: Group, state: State): void } {
    const { f, scratch } = this.kernel;
    const fields = this.monoid.types.map((type, i) => ({
      size: laneBytes(type),
      // Padding by an odd number of cache lines keeps the fields in different cache sets.
      offset: (region * this.monoid.types.length + i) * (8 * STRIP + 192),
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
