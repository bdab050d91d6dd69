// A loop's state for one element: a register for each position along each state's short axes.
import type { NodeOf } from '../expr/node.js';
import { select, type Value } from '../ir/value.js';
import { positionsAlong, rowMajor } from '../tensor/layout.js';
import { pick, range, type Shape } from '../tensor/shape.js';
import type { Index, Space } from './space.js';

interface State {
  readonly shape: Shape;
  readonly shortAxes: readonly number[];
  /** Of each of its registers. */
  readonly positions: readonly Index[][];
  readonly firstRegister: number;
}

export class Registers {
  private readonly states: State[] = [];

  constructor(
    { loop }: NodeOf<'loop'>,
    private readonly space: Space,
    element: readonly Index[],
  ) {
    let firstRegister = 0;
    for (const [state, { shape }] of loop.next.entries()) {
      const axes = loop.axes[1 + state];
      const shortAxes = range(shape.length).filter((axis) => axes[axis] === undefined);
      const positions = positionsAlong(shape, shortAxes).map((pinned) =>
        axes.map((along, axis) => element[along!] ?? space.fixed(pinned[axis])),
      );
      this.states.push({ shape, shortAxes, positions, firstRegister });
      firstRegister += positions.length;
    }
  }

  positionsOf(state: number): readonly Index[][] {
    return this.states[state].positions;
  }

  /** A value for each register, from its state and its position there. */
  each(valueAt: (state: number, at: readonly Index[]) => Value): Value[] {
    return this.states.flatMap(({ positions }, state) => positions.map((at) => valueAt(state, at)));
  }

  /** The one of `values` that holds a state at `at`, which must be within this element. */
  read(values: readonly Value[], state: number, at: readonly Index[]): Value {
    const { shape, shortAxes, positions, firstRegister } = this.states[state];
    const own = values.slice(firstRegister, firstRegister + positions.length);
    const index = this.space.combine(pick(at, shortAxes), rowMajor(pick(shape, shortAxes)).strides);
    if (!index.dynamic && index.strides.every((stride) => stride === 0)) return own[index.offset];
    const chosen = this.space.value(index);
    return own.reduce((others, value, i) => select(chosen.eq(i), value, others));
  }
}
