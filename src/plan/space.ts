// A step's iteration space: some axes are its rows and others its columns. This file turns
// positions on those axes into addresses.
import type { NodeOf } from '../expr/node.js';
import { foldIndex, foldNumber, type Boundary } from '../ir/math/boundary.js';
import { divideByKnown, reciprocalOf } from '../ir/math/division.js';
import {
  input,
  literal,
  load,
  Value,
  Varies,
  walk,
  type Location,
  type ScalarType,
} from '../ir/value.js';
import { pick, sizeOf, type Shape } from '../tensor/shape.js';
import type { StepBuilder } from './step-builder.js';
import type { Slot } from './plan.js';

/** offset + the sum of strides[axis] * (position along axis) + dynamic. */
export interface Index {
  readonly offset: number;
  readonly strides: readonly number[];
  readonly dynamic?: Value;
  /** Set where `dynamic` is the sum of these and of nothing else. */
  readonly folds?: readonly Fold[];
}

/** `weight` times `value`, which is an affine index that a boundary has brought into range. */
export interface Fold {
  readonly unfolded: Index;
  readonly boundary: Boundary;
  readonly length: number;
  readonly weight: number;
  readonly value: Value;
}

/** A use of an index, and the view that it addresses, if any. */
export interface Access {
  readonly index: Index;
  readonly view?: NodeOf<'input'>;
}

/** Groups `axes` into runs that every index can traverse as one axis, with a single stride. */
export function runsOf(
  shape: Shape,
  axes: readonly number[],
  indices: readonly Index[],
): number[][] {
  const runs: number[][] = [];
  axes.forEach((axis, i) => {
    const continues = ({ strides }: Index): boolean =>
      strides[axes[i - 1]] === strides[axis] * shape[axis];
    if (i > 0 && indices.every(continues)) runs.at(-1)!.push(axis);
    else runs.push([axis]);
  });
  return runs;
}

const MAX_RECORD_WIDTH = 16;
/** With fewer, it is not worth compiling a kernel for each width. */
const MIN_RECORDS = 64;
/** Along a shorter axis, most runs of lanes meet an edge. */
const MIN_WALKED = 32;

const sum = (terms: (Value | undefined)[]): Value | undefined =>
  terms.reduce((total, term) => (total && term ? total.add(term) : (total ?? term)), undefined);

export class Space {
  readonly accesses: Access[] = [];
  /** For a read that a window holds: its distance from the step's own cell, which is input 0. */
  cellOf?: (view: NodeOf<'input'>, index: Index) => number | undefined;
  private readonly cache = new Map<string, Value | undefined>();

  constructor(
    readonly step: StepBuilder,
    readonly shape: Shape,
    readonly rowAxes: readonly number[],
    readonly colAxes: readonly number[],
  ) {}

  get rows(): number {
    return sizeOf(pick(this.shape, this.rowAxes));
  }

  get cols(): number {
    return sizeOf(pick(this.shape, this.colAxes));
  }

  fixed(offset: number, dynamic?: Value): Index {
    return { offset, strides: this.shape.map(() => 0), dynamic };
  }

  /** The step's own position. Axes that it does not iterate over are at `pinned`, or at 0. */
  here(pinned: readonly number[] = []): Index[] {
    return this.shape.map((_, axis) =>
      this.rowAxes.includes(axis) || this.colAxes.includes(axis)
        ? { offset: 0, strides: this.fixed(0).strides.with(axis, 1) }
        : this.fixed(pinned[axis] ?? 0),
    );
  }

  /** offset + the sum of weights[i] * indices[i]. */
  combine(indices: readonly Index[], weights: readonly number[], offset = 0): Index {
    const total = (of: (index: Index) => number): number =>
      indices.reduce((result, index, i) => result + weights[i] * of(index), 0);
    return {
      offset: offset + total((index) => index.offset),
      strides: this.shape.map((_, axis) => total((index) => index.strides[axis])),
      dynamic: sum(indices.map(({ dynamic }, i) => dynamic && this.times(dynamic, weights[i]))),
      folds: indices.every(({ dynamic, folds }) => folds ?? !dynamic)
        ? indices.flatMap(({ folds = [] }, i) =>
            folds.map((fold) => ({ ...fold, weight: fold.weight * weights[i] })),
          )
        : undefined,
    };
  }

  /** The least and the greatest value of an index, without its dynamic part. */
  reachOf({ offset, strides }: Index): number[] {
    return [-1, 1].map((sign) =>
      strides.reduce(
        (end, s, axis) => end + (s * sign > 0 ? s * (this.shape[axis] - 1) : 0),
        offset,
      ),
    );
  }

  /** `index`, which lies within `reach`, brought onto an axis of `length`. */
  fold(index: Index, boundary: Boundary, length: number, reach: readonly number[]): Index {
    const [inner, ...others] = index.folds ?? [];
    const rollsAgain = boundary === 'wrap' && inner?.boundary === 'wrap' && inner.length === length;
    if (rollsAgain && others.length === 0) {
      const unfolded = this.combine(
        [{ ...index, dynamic: undefined, folds: [] }, inner.unfolded],
        [1, inner.weight],
      );
      if (this.reachOf(unfolded).every((end) => Math.abs(end) < 2 ** 30))
        return this.fold(unfolded, boundary, length, reach);
    }
    const word = this.step.word.bind(this.step);
    if (index.dynamic)
      return this.fixed(0, foldIndex(this.value(index), boundary, length, reach, word));
    const [least, most] = this.reachOf(index);
    if (least >= 0 && most < length) return index;
    if (least === most) return this.fixed(foldNumber(least, boundary, length));
    const value = this.cached(`${boundary} ${length} ${index.offset} ${index.strides}`, () =>
      foldIndex(this.value(index), boundary, length, [least, most], word),
    );
    const folds = [{ unfolded: index, boundary, length, weight: 1, value }];
    return { ...this.fixed(0, value), folds };
  }

  /** The row-major coordinates in `shape` of a flat index. They stay affine where they can. */
  unravel(flat: Index, shape: Shape): Index[] {
    const coordinates: Index[] = [];
    let rest = flat;
    for (let axis = shape.length - 1; axis > 0; axis--) {
      [rest, coordinates[axis]] = this.divide(rest, shape[axis]);
    }
    if (shape.length > 0) coordinates[0] = rest;
    return coordinates;
  }

  value(index: Index): Value {
    this.accesses.push({ index });
    return this.address(index, true);
  }

  read(view: NodeOf<'input'>, index: Index, type: ScalarType): Value {
    const cell = this.cellOf?.(view, index);
    if (cell === undefined) return load(this.locate(view, index), type);
    this.accesses.push({ index, view });
    return new Value('window', type, [input(0, 'i32').add(this.step.word(cell))]);
  }

  locate(view: NodeOf<'input'>, index: Index, written = false): Location {
    this.accesses.push({ index, view });
    const slot = view.source as Slot;
    const binding = this.step.bind(slot, written);
    const stride = index.strides[this.colAxes.at(-1)!] ?? 0;
    const even = runsOf(this.shape, this.colAxes, [index]).length === 1;
    if (!even || stride === 0 || index.dynamic?.varies === Varies.byLane) {
      const address = this.asWalk(slot, index) ?? this.addressIn(slot, index, true);
      return { binding, kind: 'indexed', address };
    }
    if (stride > 1 && stride <= MAX_RECORD_WIDTH && this.cols >= MIN_RECORDS) {
      // The fields of a record share one address, and lie at fixed distances from it.
      const record = { width: stride, field: index.offset % stride };
      const address = this.addressIn(
        slot,
        { ...index, offset: index.offset - record.field },
        false,
      );
      if (record.field >= 0) return { binding, kind: 'strided', address, record };
    }
    const address = this.addressIn(slot, index, false);
    if (stride !== 1) return { binding, kind: 'strided', address, stride: this.step.word(stride) };

    const starts = [index.offset, ...pick(index.strides, this.rowAxes)];
    const endsInPadding =
      !slot.moves && this.rows === 1 && index.offset + this.cols === slot.length;
    const canOverrunTail = this.cols % 4 === 0 || (!slot.unpadded && (!written || endsInPadding));
    const aligned =
      this.step.alignsVectors &&
      !index.dynamic &&
      canOverrunTail &&
      starts.every((n) => n % 4 === 0);
    return { binding, kind: 'unit', address, aligned };
  }

  /** An index into `slot` as an address in its buffer. */
  addressIn({ moves }: Slot, index: Index, withColumns: boolean): Value {
    if (!moves) return this.address(index, withColumns);
    const start = this.step.constant(moves.parameter, 'i32', index.offset - moves.known);
    return this.address({ ...index, offset: 0 }, withColumns, start);
  }

  /** The address, if its lanes are neighbours everywhere but at the edges of one folded axis. */
  private asWalk(slot: Slot, index: Index): Value | undefined {
    const { folds = [], strides } = index;
    const [across, ...others] = folds.filter(({ value }) => value.varies === Varies.byLane);
    if (!across || others.length > 0 || across.weight !== 1 || across.length < MIN_WALKED) return;
    const isUnit = across.unfolded.strides[this.colAxes.at(-1)!] === 1;
    const isEven = runsOf(this.shape, this.colAxes, [across.unfolded]).length === 1;
    if (!isUnit || !isEven || pick(strides, this.colAxes).some(Boolean)) return;
    const dynamic = sum(
      folds.map((fold) => (fold === across ? undefined : this.times(fold.value, fold.weight))),
    );
    return walk(this.addressIn(slot, { ...index, dynamic }, false), across.value);
  }

  private cached<T extends Value | undefined>(key: string, compute: () => T): T {
    if (!this.cache.has(key)) this.cache.set(key, compute());
    return this.cache.get(key) as T;
  }

  protected times(value: Value, factor: number): Value | undefined {
    if (factor === 0) return undefined;
    return factor === 1 ? value : value.mul(this.step.word(factor));
  }

  private quotient(value: Value, divisor: number): Value {
    const [multiplier, shift] = reciprocalOf(divisor).map((word) => this.step.word(word, 'u32'));
    return divideByKnown(value, this.step.word(divisor), multiplier, shift);
  }

  private divide(index: Index, divisor: number): [quotient: Index, remainder: Index] {
    if (divisor === 1) return [index, this.fixed(0)];
    const small = index.strides.map((stride) => (stride % divisor === 0 ? 0 : stride));
    const start = index.offset - Math.floor(index.offset / divisor) * divisor;
    const [least, most] = this.reachOf({ offset: start, strides: small });
    if (!index.dynamic && least >= 0 && most < divisor) {
      const strides = index.strides.map((stride, axis) => (stride - small[axis]) / divisor);
      return [
        { offset: (index.offset - start) / divisor, strides },
        { offset: start, strides: small },
      ];
    }
    const value = this.value(index);
    const quotient = this.quotient(value, divisor);
    return [this.fixed(0, quotient), this.fixed(0, value.sub(this.times(quotient, divisor)!))];
  }

  private address(index: Index, withColumns: boolean, start?: Value): Value {
    const { offset, strides, dynamic } = index;
    const byRow = this.cached(`start ${offset} ${pick(strides, this.rowAxes)}`, () =>
      sum([offset === 0 ? undefined : this.step.word(offset), this.coordinateTerm('row', index)]),
    );
    const byColumn = withColumns ? this.coordinateTerm('col', index) : undefined;
    return sum([start, byRow, dynamic, byColumn]) ?? literal(0, 'i32');
  }

  /** The part of an index that one of the step's two coordinates gives. */
  private coordinateTerm(coordinate: 'row' | 'col', index: Index): Value | undefined {
    const axes = coordinate === 'row' ? this.rowAxes : this.colAxes;
    // The coordinate with the axes from `end` on divided out.
    const before = (end: number): Value =>
      this.cached(`${coordinate} before ${end}`, () =>
        end === axes.length
          ? new Value(coordinate, 'i32')
          : this.quotient(before(axes.length), sizeOf(pick(this.shape, axes.slice(end)))),
      );
    const termOf = (run: number[]): Value | undefined => {
      const stride = index.strides[run.at(-1)!];
      if (stride === 0) return undefined;
      const start = axes.indexOf(run[0]);
      const position = this.cached(`${coordinate} along ${run}`, () => {
        const through = before(start + run.length);
        if (start === 0) return through;
        return through.sub(this.times(before(start), sizeOf(pick(this.shape, run)))!);
      });
      return this.times(position, stride);
    };
    return this.cached(`${coordinate} by ${pick(index.strides, axes)}`, () =>
      sum(runsOf(this.shape, axes, [index]).map(termOf)),
    );
  }
}
