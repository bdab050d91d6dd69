// Lowers the value of a node at a position to IR. Views only transform the index, so they cost
// nothing, and whatever is not stored is computed inline.
import type { Demand, Node, NodeOf, Siblings } from '../expr/node.js';
import { iterate } from '../ir/loop.js';
import { monoid, type Monoid } from '../ir/monoid.js';
import type { Store } from '../ir/program.js';
import { literal, scalarType, select, type Value } from '../ir/value.js';
import { isContiguous, rowMajor } from '../tensor/layout.js';
import { pick, range, sameShape, sizeOf, type Shape } from '../tensor/shape.js';
import { intern } from './distinct.js';
import { Registers } from './registers.js';
import type { Index, Space } from './space.js';

export type View = NodeOf<'input'>;

/** An index for each axis, or one row-major index, which a reshape leaves alone. */
export type Position = readonly Index[] | Index;

const isFlat = (position: Position): position is Index => 'offset' in position;

/** In memory, bool is a byte that is 0 or 1. */
export const storable = (value: Value): Value =>
  value.type === 'bool' ? value.convert('i32') : value;

/** The state has an index only when a part that is in use asks for it. */
export function monoidOf(node: NodeOf<'reduce'>, siblings: Siblings): Monoid {
  const types = node.inputs.map((input) => scalarType(input.dtype));
  return monoid(node.monoid, siblings.get(node)!.length > types.length ? [...types, 'i32'] : types);
}

/** What the body of a loop is lowered with. */
export interface Scope {
  variable(index: number, at: readonly Index[]): Value;
  /** The lanes that are still running. */
  enabled?: Value;
  /** The outermost loop's, for all the loops inside it. */
  readonly limits: ReadonlyMap<Demand, number>;
}

export class Lowering {
  private readonly loops = new Map<unknown, Map<string, Value[]>>();
  private readonly values = new Map<unknown, Map<string, Value>>();
  private readonly dynamicIds = new Map<Value | undefined, number>();

  constructor(
    readonly space: Space,
    private readonly stored: ReadonlyMap<Node, View>,
    private readonly siblings: Siblings,
    /** What the step's own algorithm supplies. */
    private readonly given: ReadonlyMap<Node, Value> = new Map(),
    private readonly scope?: Scope,
  ) {}

  value(node: Node, position: Position = this.space.here()): Value {
    return this.once(
      this.values,
      node,
      position,
      () => this.given.get(node) ?? this.compute(this.stored.get(node) ?? node, position),
    );
  }

  /** A lowering in the same space, with these values supplied. */
  giving(given: ReadonlyMap<Node, Value>): Lowering {
    return new Lowering(this.space, this.stored, this.siblings, given);
  }

  /** A lowering for the body of one of this one's loops. */
  inside({ loop }: NodeOf<'loop'>, scope: Scope): Lowering {
    return new Lowering(this.space, new Map(), loop.siblings, undefined, scope);
  }

  store(view: View, value: Value, position: Position = this.space.here(), when?: Value): Store {
    const location = this.space.locate(view, this.address(view, position), true);
    return { location, value: storable(value), when };
  }

  /** The state that one element contributes to a reduction. */
  state(node: NodeOf<'reduce'>, at: readonly Index[]): Value[] {
    const state = node.inputs.map((input) => this.value(input, at));
    if (monoidOf(node, this.siblings).types.length === state.length) return state;
    const rank = this.flat(pick(at, node.axes), pick(node.inputs[0].shape, node.axes));
    return [...state, this.space.value(rank)];
  }

  private once<T>(
    cache: Map<unknown, Map<string, T>>,
    subject: unknown,
    position: Position,
    compute: () => T,
  ): T {
    const indices = isFlat(position) ? [position] : position;
    const parts = indices.map(
      (i) => `${i.offset} ${i.strides} ${intern(this.dynamicIds, i.dynamic)}`,
    );
    const key = `${isFlat(position)} ${parts.join(';')}`;
    if (!cache.has(subject)) cache.set(subject, new Map());
    const known = cache.get(subject)!;
    if (!known.has(key)) known.set(key, compute());
    return known.get(key)!;
  }

  private axes(position: Position, shape: Shape): readonly Index[] {
    return isFlat(position) ? this.space.unravel(position, shape) : position;
  }

  private flat(position: Position, shape: Shape): Index {
    return isFlat(position) ? position : this.space.combine(position, rowMajor(shape).strides);
  }

  private address(view: View, position: Position): Index {
    if (isFlat(position) && isContiguous(view))
      return this.space.combine([position], [1], view.offset);
    return this.space.combine(this.axes(position, view.shape), view.strides, view.offset);
  }

  private compute(node: Node, position: Position): Value {
    const { space } = this;
    const type = scalarType(node.dtype);
    const [first] = node.inputs;
    switch (node.kind) {
      case 'input':
        return space
          .read(node, this.address(node, position), type === 'bool' ? 'i32' : type)
          .convert(type);
      case 'constant':
        return space.step.word(node.value, type);
      case 'parameter':
        return space.step.constant(node.index, type);
      case 'iota':
        return space.value(this.flat(position, node.shape));
      case 'apply':
        return node.operation.lower(
          ...node.inputs.map((x) => this.broadcast(x, node.shape, position)),
        );
      case 'reshape':
        return this.value(first, this.flat(position, node.shape));
      case 'view': {
        const at = this.axes(position, node.shape);
        const moved = node.axes.map(({ start, step, axis }) =>
          axis === undefined ? space.fixed(start) : space.combine([at[axis]], [step], start),
        );
        return this.value(first, moved);
      }
      case 'extend': {
        const { axis, start, boundary, shape } = node;
        const at = this.axes(position, shape);
        const unfolded = space.combine([at[axis]], [1], start);
        const reach = [start, start + shape[axis] - 1];
        const folded = space.fold(unfolded, boundary, first.shape[axis], reach);
        return this.value(first, at.with(axis, folded));
      }
      case 'gather':
        return this.gathered(node, position);
      case 'concat':
        return this.concatenated(node, this.axes(position, node.shape));
      case 'reduce':
        return this.unrolled(node, this.axes(position, node.shape));
      case 'variable':
        return this.scope!.variable(node.index, this.axes(position, node.shape));
      case 'loop':
        return this.looped(node, this.axes(position, node.shape));
      default:
        throw new Error(`A ${node.kind} must be stored before it is read.`);
    }
  }

  /** All the results of one element come from one run. */
  private looped(node: NodeOf<'loop'>, at: readonly Index[]): Value {
    const axes = node.loop.axes[1 + node.part];
    const element = node.loop.shape.map((_, axis) => at[axes.indexOf(axis)]);
    const registers = new Registers(node, this.space, element);
    const run = (): Value[] => this.iterated(node, registers, element);
    return registers.read(
      this.once(this.loops, this.siblings.get(node), element, run),
      node.part,
      at,
    );
  }

  private iterated(node: NodeOf<'loop'>, registers: Registers, element: readonly Index[]): Value[] {
    const { loop, inputs } = node;
    const { step } = this.space;
    const { limits, enabled } = this.scope ?? { limits: loop.ration.limits, enabled: undefined };
    const limit = limits.get(loop.demand)!;
    const parts = this.siblings.get(node)!;
    const count = this.value(inputs[0], element);
    const initial = registers.each((state, at) => this.value(inputs[1 + state], at));

    let current: { state: readonly Value[]; round: Value };
    const scope: Scope = {
      limits,
      variable: (index, at) => {
        if (index > loop.next.length) return this.value(inputs[index], at);
        return index === 0 ? current.round : registers.read(current.state, index - 1, at);
      },
    };
    const body = this.inside(node, scope);
    const inRound =
      <T>(lower: () => T) =>
      (state: readonly Value[], round: Value, lanes: Value): T => {
        [current, scope.enabled] = [{ state, round }, lanes];
        return lower();
      };
    const results = iterate({
      level: ++step.openLoops,
      times: enabled ? select(enabled, count, 0) : count,
      limit: limit < loop.demand.rounds ? step.word(limit) : undefined,
      initial,
      isRead: loop.next.flatMap((_, state) =>
        registers.positionsOf(state).map(() => !!parts[state]),
      ),
      condition: loop.condition && inRound(() => body.value(loop.condition!, element)),
      step: inRound(() => registers.each((state, at) => body.value(loop.next[state], at))),
    });
    step.openLoops--;
    return results;
  }

  private broadcast(operand: Node, shape: Shape, position: Position): Value {
    if (sameShape(operand.shape, shape)) return this.value(operand, position);
    const start = this.space.fixed(0);
    const at = sizeOf(operand.shape) === 1 ? [] : this.axes(position, shape);
    const added = shape.length - operand.shape.length;
    return this.value(
      operand,
      operand.shape.map((n, axis) => (n === 1 ? start : at[axis + added])),
    );
  }

  private gathered(
    { axis, shape, inputs: [source, indices] }: NodeOf<'gather'>,
    position: Position,
  ): Value {
    const rank = indices.shape.length;
    // From a vector, the result has the shape of the indices, and a flat position stays flat.
    const at = source.shape.length === 1 ? undefined : this.axes(position, shape);
    const index = this.value(indices, at?.slice(axis, axis + rank) ?? position);
    const picked = this.space.fixed(0, index);
    const value = this.value(source, at?.toSpliced(axis, rank, picked) ?? [picked]);
    // A constant source ignores the index, which must be checked all the same.
    return value.after(index);
  }

  private concatenated({ axis, inputs }: NodeOf<'concat'>, at: readonly Index[]): Value {
    const { space } = this;
    const starts = inputs.map((_, i) => inputs.slice(0, i).reduce((n, x) => n + x.shape[axis], 0));
    const { offset, strides, dynamic } = at[axis];
    if (!dynamic && strides.every((stride) => stride === 0)) {
      const part = starts.findLastIndex((start) => start <= offset);
      return this.value(inputs[part], at.with(axis, space.fixed(offset - starts[part])));
    }
    const along = space.value(at[axis]);
    return inputs
      .map((part, i) => {
        const last = part.shape[axis] - 1;
        const inside = last === 0 ? undefined : along.sub(starts[i]).max(0).min(last);
        return this.value(part, at.with(axis, space.fixed(0, inside)));
      })
      .reduce((earlier, value, i) => select(along.lt(literal(starts[i], 'i32')), earlier, value));
  }

  private unrolled(node: NodeOf<'reduce'>, at: readonly Index[]): Value {
    const { shape } = node.inputs[0];
    const kept = range(shape.length).filter((axis) => !node.axes.includes(axis));
    const outer = at.length === shape.length ? pick(at, kept) : at;
    const lengths = pick(shape, node.axes);
    const states = range(sizeOf(lengths)).map((step) => {
      const inner = this.space.unravel(this.space.fixed(step), lengths);
      const from = shape.map(
        (_, axis) => outer[kept.indexOf(axis)] ?? inner[node.axes.indexOf(axis)],
      );
      return this.state(node, from);
    });
    if (node.monoid === 'sum')
      return states.map((state) => state[node.part]).reduce((sum, term) => sum.accumulate(term));
    const { combine, append = combine } = monoidOf(node, this.siblings);
    return states.reduce(append)[node.part];
  }
}
