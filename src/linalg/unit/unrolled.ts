// Runs phases while the kernel is planned. An array is then a list of values, and what is left is
// straight-line code for one matrix, in which only a pivot or a rank has to be selected.
import { iterate } from '../../ir/loop.js';
import { literal, scalarType, select, type Operand } from '../../ir/value.js';
import type { ScalarType, Value } from '../../ir/value.js';
import type { LocalDType } from '../../plan/phased/phases.js';
import type { Extent, Local } from '../../plan/phased/writer.js';
import { range, sizeOf, type Shape } from '../../tensor/shape.js';
import { constantOf, possibleValues } from './constants.js';
import { index, type Phases } from './unit.js';

/** Past that of any loop that the kernel may be inside. */
const LOOP_LEVEL = 24;

export interface Register {
  value?: Value;
}

/** A place that some indices may address, and the test of whether they do. */
interface Candidate {
  readonly offset: number;
  readonly test?: Value;
}

const countOf = (count: Operand): number =>
  typeof count === 'number' ? count : constantOf(count)!;

function candidatesFor(shape: Shape, indices: readonly Operand[]): Candidate[] {
  let candidates: Candidate[] = [{ offset: 0 }];
  indices.forEach((at, axis) => {
    const possible = typeof at === 'number' ? [at] : (possibleValues(at) ?? range(shape[axis]));
    candidates = candidates.flatMap(({ offset, test }) =>
      possible.map((place) => {
        const isHere = possible.length > 1 ? (at as Value).eq(place) : undefined;
        return {
          offset: offset * shape[axis] + place,
          test: isHere ? (test?.and(isHere) ?? isHere) : test,
        };
      }),
    );
  });
  return candidates;
}

export class Unrolled implements Phases {
  private readonly registers: Register[] = [];
  /** Those of the phase that is running. */
  private stores: (() => void)[] = [];

  size(number: number, type: ScalarType = 'i32'): Value {
    return literal(number, type);
  }

  local(dtype: LocalDType, shape: Shape): Local {
    const registers = range(sizeOf(shape)).map((): Register => ({}));
    this.registers.push(...registers);
    return this.arrayOf(registers, scalarType(dtype), shape);
  }

  /** Registers that a loop does not carry, since it does not write them. */
  arrayOf(registers: readonly Register[], type: ScalarType, shape: Shape): Local {
    const valueAt = (offset: number): Value => registers[offset].value ?? literal(0, type);
    return {
      shape,
      at(...indices) {
        const [first, ...others] = candidatesFor(shape, indices);
        const pick = (rest: Value, { offset, test }: Candidate): Value =>
          select(test!, valueAt(offset), rest);
        return others.reduce(pick, valueAt(first.offset));
      },
      set: (indices, value) =>
        this.stores.push(() => {
          for (const { offset, test } of candidatesFor(shape, indices))
            registers[offset].value = test ? select(test, value, valueAt(offset)) : value;
        }),
    };
  }

  each(rows: Extent, cols: Extent, item: (row: Value, col: Value) => void): void {
    const [down, across] = [rows, cols].map((n) => countOf(typeof n === 'number' ? n : n[0]));
    this.stores = [];
    for (const row of range(down)) for (const col of range(across)) item(index(row), index(col));
    for (const store of this.stores) store();
  }

  once(item: () => void): void {
    this.each(1, 1, item);
  }

  /** With `goesOn` it stays a loop. That carries what was written before it, and nothing else. */
  repeat(rounds: number, body: (round: Value) => void, goesOn?: (round: Value) => Value): void {
    if (!goesOn) return range(rounds).forEach((round) => body(index(round)));
    const carried = this.registers.filter(({ value }) => value);
    const values = (): Value[] => carried.map(({ value }) => value!);
    const hold = (state: readonly Value[]): void =>
      carried.forEach((register, i) => (register.value = state[i]));
    const last = iterate({
      level: LOOP_LEVEL,
      times: index(rounds),
      initial: values(),
      isRead: carried.map(() => true),
      condition(state, round) {
        hold(state);
        return goesOn(round);
      },
      step(state, round) {
        hold(state);
        body(round);
        return values();
      },
    });
    hold(last);
  }

  fold(
    times: Operand,
    initial: readonly Value[],
    next: (state: readonly Value[], round: Value) => readonly Value[],
  ): Value[] {
    return [...range(countOf(times)).reduce((state, round) => next(state, index(round)), initial)];
  }
}
