// What the algorithm of a phased kernel is written with.
import { inputOf } from '../../expr/leaves.js';
import type { Node, Traits } from '../../expr/node.js';
import { iterate } from '../../ir/loop.js';
import { divideByKnown, reciprocalOf } from '../../ir/math/division.js';
import { programOf, type Store } from '../../ir/program.js';
import { literal, load, Value, type Operand, type ScalarType } from '../../ir/value.js';
import { bytesPerElement } from '../../tensor/dtype.js';
import { rowMajor } from '../../tensor/layout.js';
import { roundUp, sizeOf, type Shape } from '../../tensor/shape.js';
import type { Draft } from '../draft.js';
import { Lowering, type View } from '../lower.js';
import { UNALLOCATED, type Slot } from '../plan.js';
import { Space, type Index } from '../space.js';
import { StepBuilder } from '../step-builder.js';
import { affineOf } from './affine.js';
import { PairSpace } from './pair-space.js';
import { ALL_LOCAL_BYTES, COUNTERS, LOCAL_BINDINGS, LOCAL_BYTES } from './phases.js';
import type { LocalDType, Phased, Stage } from './phases.js';
import { RecordSpace } from './record-space.js';

/** Every index must be in range, for the lanes whose values are then discarded too. */
export interface Readable {
  readonly shape: Shape;
  at(...indices: Operand[]): Value;
}

export interface Writable {
  readonly shape: Shape;
  /** With `when` the lanes are stored one by one, so it is slower. */
  set(indices: readonly Operand[], value: Value, when?: Value): void;
}

export type Local = Readable & Writable;

/** A count of rows or columns. One that the kernel computes comes with the most that it can be. */
export type Extent = number | readonly [count: Value, most: number];

/** What a kernel says of itself, for the GPU's sake. */
export interface Hints {
  /** It reads or writes complex arrays. The two halves of a pair must be stored under one condition. */
  readonly movesPairs?: boolean;
  /** None of its repeats has a condition, so no fast memory is kept for one. */
  readonly isUnconditional?: boolean;
}

const mostOf = (extent: Extent): number => (typeof extent === 'number' ? extent : extent[1]);
const asValue = (index: Operand): Value => literal(0, 'i32').like(index);
const counter = (index: number): Value =>
  load({ binding: COUNTERS, kind: 'indexed', address: asValue(index) }, 'i32');

/** A step in which a unit's fast memory is addressed as a buffer is. */
class StepWithLocals extends StepBuilder {
  readonly localSlots = new Set<Slot>();

  override bind(slot: Slot, written?: boolean): number {
    if (!this.localSlots.has(slot)) return super.bind(slot, written);
    return LOCAL_BINDINGS[slot.dtype as LocalDType];
  }
}

/**
 * A value is a formula, which each phase that uses it computes again from memory as it then is.
 * Within an item all loads come before all stores. The items of a phase run in any order, so none
 * may read or write what another writes.
 */
export class PhaseWriter {
  readonly traits: Traits;
  readonly inputs: readonly Readable[];
  /** One that nothing reads is undefined. */
  readonly outputs: readonly (Writable | undefined)[];
  readonly step = new StepWithLocals(false);
  private readonly sizes = new Map<Value, number>();
  private readonly spilled = new Map<LocalDType, Slot>();
  private lowering: Lowering;
  private stages: Stage[] = [];
  private stores?: Store[];
  private unitCount = 1;
  private counters = 1;
  private localBytes = 0;
  private foldRounds = 0;

  constructor(
    private readonly draft: Draft,
    inputs: readonly Node[],
    outputs: readonly (View | undefined)[],
    private readonly hints: Hints,
  ) {
    this.traits = draft.target;
    this.lowering = this.loweringFor(1, 1);
    this.inputs = inputs.map((node) => ({
      shape: node.shape,
      at: (...indices) => this.read(node, indices),
    }));
    this.outputs = Array.from(
      outputs,
      (view) => view && { shape: view.shape, set: (...args) => this.write(view, ...args) },
    );
  }

  get phased(): Phased {
    const { unitCount: units, stages, counters, localBytes } = this;
    return { units, stages, counters, localBytes, spills: this.spilled.size > 0 };
  }

  /** The fast memory that is still free, in bytes. */
  get room(): number {
    const all = this.hints.isUnconditional ? ALL_LOCAL_BYTES : LOCAL_BYTES;
    return all[this.traits.side] - this.localBytes;
  }

  /** Asks for a grid of units, before any `local`, and gives this one's place in it. */
  units(grid: Shape): Value[] {
    this.unitCount = sizeOf(grid);
    return this.unravel(counter(0), grid);
  }

  /** A run-time parameter. A plain number in a formula is compiled in, so a new one compiles again. */
  size(number: number, type: ScalarType = 'i32'): Value {
    const word = this.step.word(number, type);
    this.sizes.set(word, number);
    return word;
  }

  /** The quotient and the remainder of an index that is not negative. */
  divide(index: Value, divisor: number): [Value, Value] {
    const by = this.size(divisor);
    const [multiplier, shift] = reciprocalOf(divisor).map((word) => this.step.word(word, 'u32'));
    const quotient = divideByKnown(index, by, multiplier, shift);
    return [quotient, index.sub(quotient.mul(by))];
  }

  /** The row-major coordinates of an index. */
  unravel(index: Value, shape: Shape): Value[] {
    if (shape.length < 2) return shape.map(() => index);
    const [outer, last] = this.divide(index, shape.at(-1)!);
    return [...this.unravel(outer, shape.slice(0, -1)), last];
  }

  /** An array for each unit, whose values are at first arbitrary. Past `room` it lies in a buffer. */
  local(dtype: LocalDType, shape: Shape): Local {
    const [slot, start] = this.allocate(dtype, sizeOf(shape));
    const view = inputOf(slot, rowMajor([slot.length]));
    const strides = rowMajor(shape)
      .strides.slice(0, -1)
      .map((stride) => this.size(stride));
    const flat = (indices: readonly Operand[]): Value[] => [
      indices
        .map(asValue)
        .reduce((sum, index, i) => sum.add(strides[i] ? index.mul(strides[i]) : index), start),
    ];
    return {
      shape,
      at: (...indices) => this.read(view, flat(indices)),
      set: (indices, value, when) => this.write(view, flat(indices), value, when),
    };
  }

  /** A phase. Lanes lie along `col`, so memory should too. */
  each(rows: Extent, cols: Extent, item: (row: Value, col: Value) => void): void {
    const counts = [rows, cols].map((n) => (typeof n === 'number' ? this.size(n) : n[0]));
    const outer = this.lowering;
    const stores: Store[] = (this.stores = []);
    this.lowering = this.loweringFor(mostOf(rows), mostOf(cols));
    this.foldRounds = 0;
    item(new Value('row', 'i32'), new Value('col', 'i32'));
    [this.lowering, this.stores] = [outer, undefined];
    const most = mostOf(rows) * mostOf(cols);
    const body = { results: [], stores };
    this.stages.push({ extent: programOf(counts), body, most, foldRounds: this.foldRounds });
  }

  /** A phase of one item. */
  once(item: () => void): void {
    this.each(1, 1, item);
  }

  /** Runs the phases of `body` for each round, or until `goesOn`, which is tested first, is false. */
  repeat(rounds: number, body: (round: Value) => void, goesOn?: (round: Value) => Value): void {
    const [outer, index] = [this.stages, this.counters++];
    const word = this.size(rounds).detail as number;
    const condition = goesOn && programOf([goesOn(counter(index))]);
    const stages: Stage[] = (this.stages = []);
    body(counter(index));
    this.stages = outer;
    outer.push({ counter: index, word, rounds, condition, stages });
  }

  /** A loop within one item, such as a sum. It can load, but cannot store. */
  fold(
    times: Operand,
    initial: readonly Value[],
    next: (state: readonly Value[], round: Value) => readonly Value[],
  ): Value[] {
    const before = this.foldRounds;
    const last = iterate({
      level: ++this.step.openLoops,
      times: typeof times === 'number' ? this.size(times) : times,
      initial,
      isRead: initial.map(() => true),
      step: next,
    });
    this.step.openLoops--;
    const rounds = typeof times === 'number' ? times : 1;
    this.foldRounds = before + rounds * (1 + this.foldRounds - before);
    return last;
  }

  private loweringFor(rows: number, cols: number): Lowering {
    const Kind =
      this.traits.side === 'cpu' ? RecordSpace : this.hints.movesPairs ? PairSpace : Space;
    const space = new Kind(this.step, [rows, cols], [0], [1]);
    return new Lowering(space, this.draft.stored, this.draft.siblings);
  }

  /** The memory for an array, and the unit's first element in it. */
  private allocate(dtype: LocalDType, length: number): [Slot, Value] {
    const size = bytesPerElement(dtype);
    if (length * size <= this.room) {
      const slot = { dtype, length, buffer: UNALLOCATED };
      const start = this.size(this.localBytes / size);
      this.step.localSlots.add(slot);
      this.localBytes += roundUp(length * size, 16);
      return [slot, start];
    }
    // Bindings are few, so the arrays of one dtype share a buffer.
    const slot = this.spilled.get(dtype) ?? { dtype, length: 0, buffer: UNALLOCATED };
    const start = counter(0).mul(this.size(length)).add(this.size(slot.length));
    this.spilled.set(dtype, Object.assign(slot, { length: slot.length + this.unitCount * length }));
    return [slot, start];
  }

  private indexOf(index: Operand, byLane = false): Index {
    const { space } = this.lowering;
    if (typeof index === 'number' && !byLane) return space.fixed(index);
    const affine = byLane ? undefined : affineOf(index as Value, this.sizes);
    if (!affine) return space.fixed(0, asValue(index));
    return { offset: 0, strides: [0, affine.step], dynamic: affine.start };
  }

  private read(node: Node, indices: readonly Operand[]): Value {
    const position = indices.map((index) => this.indexOf(index));
    return this.lowering.value(node, position);
  }

  private write(view: View, indices: readonly Operand[], value: Value, when?: Value): void {
    // Only lanes that are vectors need addresses of their own, and a pair must keep its one.
    const byLane = !!when && !(this.lowering.space instanceof PairSpace);
    const position = indices.map((index) => this.indexOf(index, byLane));
    this.stores!.push(this.lowering.store(view, value, position, when));
  }
}
