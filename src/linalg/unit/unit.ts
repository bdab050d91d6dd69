// What an algorithm on one matrix is written with. It is a series of phases, which are either
// unrolled into registers or run by a workgroup. `PhaseWriter` has the rules of a phase.
import { literal, scalarType, type Operand, type Value } from '../../ir/value.js';
import type { LocalDType } from '../../plan/phased/phases.js';
import type { Extent, Local, PhaseWriter } from '../../plan/phased/writer.js';
import { range, type Shape } from '../../tensor/shape.js';
import { choose, Scalar } from './scalar.js';

export type Phases = Pick<PhaseWriter, 'size' | 'local' | 'each' | 'once' | 'repeat' | 'fold'>;

/** The indices from 0, or from a start that the kernel computes, up to an end. */
export type Span = number | readonly [start: Value, end: number];

export interface Entries {
  at(row: Operand, col: Operand): Scalar;
}

export interface Matrix extends Entries {
  set(row: Operand, col: Operand, value: Scalar): void;
}

export interface Output {
  /** If not, it need not be written. */
  readonly isRead: boolean;
  set(indices: readonly Operand[], value: Scalar | Value): void;
}

/** A matrix that holds NaN never counts as failed. Both kinds give NaN. */
export interface Verdict {
  readonly failed: Value;
  readonly hasNan: Value;
}

export interface Algorithm {
  readonly name: string;
  /** All that `write` depends on, besides the shapes and the dtypes. */
  readonly settings?: readonly unknown[];
  /** For one matrix. A result is complex if the operands are, unless it has a `kind`. */
  readonly results: readonly { readonly shape: Shape; readonly kind?: 'real' | 'index' }[];
  /** How many entries it holds, if it may be unrolled. */
  readonly held?: number;
  /** About how many additions a real matrix takes. */
  readonly work: number;
  /** The units that share one matrix, if there are several. */
  readonly strips?: number;
  /** What it gives is called only if a verdict is wanted, and may add phases. */
  write(unit: Unit): (() => Verdict) | void;
}

/** How a reduction starts, and how it joins two states. */
export interface Combiner {
  readonly identity: readonly Value[];
  combine(a: readonly Value[], b: readonly Value[]): readonly Value[];
}

export const index = (value: number): Value => literal(value, 'i32');
const endOf = (span: Span): number => (typeof span === 'number' ? span : span[1]);
const startOf = (span: Span): Value => (typeof span === 'number' ? index(0) : span[0]);

/** The most lanes that share a reduction, as a power of two, for each length that they need. */
const sharingBits = (length: number): number => (length <= 16 ? 0 : length < 256 ? 3 : 5);

export class Unit {
  readonly zero: Scalar;

  constructor(
    readonly phases: Phases,
    private readonly dtype: LocalDType,
    parts: number,
    readonly inputs: readonly Entries[],
    readonly outputs: readonly Output[],
    /** Which of the algorithm's `strips` this is. */
    readonly strip: Value = index(0),
  ) {
    this.zero = new Scalar(range(parts).map(() => literal(0, scalarType(dtype))));
  }

  matrix(rows: number, cols: number): Matrix {
    const parts = this.zero.parts.map(() => this.reals(rows, cols));
    return {
      at: (row, col) => new Scalar(parts.map((part) => part.at(row, col))),
      set: (row, col, value) => parts.forEach((part, i) => part.set([row, col], value.parts[i])),
    };
  }

  /** A matrix that starts with these entries. */
  filled(rows: number, cols: number, entry: (row: Value, col: Value) => Scalar): Matrix {
    const matrix = this.matrix(rows, cols);
    this.each(rows, cols, (row, col) => matrix.set(row, col, entry(row, col)));
    return matrix;
  }

  identity(row: Value, col: Value): Scalar {
    return this.zero.where(row.ne(col), 1);
  }

  reals(...shape: number[]): Local {
    return this.phases.local(this.dtype, shape);
  }

  integers(...shape: number[]): Local {
    return this.phases.local('int32', shape);
  }

  /** A phase. Lanes lie along `col`. */
  each(rows: Span, cols: Span, item: (row: Value, col: Value) => void): void {
    const at = (span: Span, i: Value): Value => (typeof span === 'number' ? i : i.add(span[0]));
    this.phases.each(this.extentOf(rows), this.extentOf(cols), (row, col) =>
      item(at(rows, row), at(cols, col)),
    );
  }

  /** A phase over one axis. */
  along(span: Span, item: (i: Value) => void): void {
    this.each(1, span, (_, i) => item(i));
  }

  /**
   * Reduces `term` over `span`, for each of `rows`, and gives what reads a row's total. `term` may
   * also be asked for indices before the span.
   */
  reduce(
    rows: Span,
    span: Span,
    { identity, combine }: Combiner,
    term: (row: Value, i: Value) => readonly Value[],
  ): (row?: Operand) => Value[] {
    const { phases } = this;
    const held = (...shape: number[]): Local[] =>
      identity.map(({ type }) => (type === 'i32' ? this.integers(...shape) : this.reals(...shape)));
    const finish = (count: Operand, part: typeof term): ((row?: Operand) => Value[]) => {
      const totals = held(endOf(rows));
      this.along(rows, (row) =>
        phases
          .fold(count, identity, (state, i) => combine(state, part(row, i)))
          .forEach((total, field) => totals[field].set([row], total)),
      );
      return (row = 0) => totals.map((field) => field.at(row));
    };

    const [start, end] = [startOf(span), phases.size(endOf(span))];
    const bits = sharingBits(endOf(span));
    if (bits === 0) return finish(end.sub(start), (row, i) => term(row, i.add(start)));
    const lanes = 2 ** bits;
    const shares = held(endOf(rows), lanes);
    this.each(rows, lanes, (row, lane) => {
      const rounds = end.sub(start).add(lanes - 1);
      const share = phases.fold(rounds.shr(bits), identity, (state, round) => {
        const first = round.mul(lanes).add(start);
        // The last round is moved back as a whole, so that its lanes stay contiguous and in range.
        const i = lane.add(first.min(end.sub(lanes)));
        return combine(state, term(row, i)).map((next, n) => choose(i.ge(first), next, state[n]));
      });
      share.forEach((value, field) => shares[field].set([row, lane], value));
    });
    return finish(lanes, (row, lane) => shares.map((field) => field.at(row, lane)));
  }

  /** The sums of `count` real terms in each row. */
  sums(
    rows: Span,
    span: Span,
    count: number,
    term: (row: Value, i: Value) => readonly Value[],
  ): (row?: Operand) => Value[] {
    const identity = range(count).map(() => this.zero.real);
    const combine: Combiner['combine'] = (a, b) => a.map((value, i) => value.add(b[i]));
    return this.reduce(rows, span, { identity, combine }, term);
  }

  /** The greatest of some magnitudes in each row, or NaN if one is. */
  largest(rows: Span, span: Span, term: (row: Value, i: Value) => Value): (row?: Operand) => Value {
    const greatest: Combiner = { identity: [this.zero.real], combine: ([a], [b]) => [a.max(b)] };
    const total = this.reduce(rows, span, greatest, (row, i) => [term(row, i)]);
    return (row) => total(row)[0];
  }

  /** The same over all the rows. */
  largestOfAll(rows: number, cols: number, term: (row: Value, col: Value) => Value): Value {
    const ofRow = this.largest(rows, cols, term);
    return this.largest(1, rows, (_, row) => ofRow(row))();
  }

  any(count: number, test: (i: Value) => Value): Value {
    return this.largest(1, count, (_, i) => test(i).convert(this.zero.real.type))().gt(0);
  }

  private extentOf(span: Span): Extent {
    return typeof span === 'number' ? span : [this.phases.size(span[1]).sub(span[0]), span[1]];
  }
}
