import { inputOf } from '../expr/leaves.js';
import { inOrder, type Node, type NodeOf, type Siblings, type Source } from '../expr/node.js';
import type { Value } from '../ir/value.js';
import { bytesPerElement, type DType } from '../tensor/dtype.js';
import { rowMajor } from '../tensor/layout.js';
import { ceilDiv, range, sizeOf, type Shape } from '../tensor/shape.js';
import { StepBuilder } from './step-builder.js';
import { Lowering, type View } from './lower.js';
import { UNALLOCATED, wholeOf, type Extent, type Slot, type Step } from './plan.js';
import type { Target } from './target.js';
import { Space, type Access } from './space.js';

/** A value and where it goes. */
export interface Write {
  readonly node: Node;
  readonly to: View;
}

/** The state of a loop whose shape a write has. It is either one of the results, or an epilogue. */
export const stateWritten = ({ node }: Write, producer: NodeOf<'loop'>): number =>
  (node.kind === 'loop' && node.loop.key === producer.loop.key ? node : producer).part;

/** The axes that a step iterates over. A vector keeps its axis, so length 1 needs no new code. */
export const iteratedAxes = (shape: Shape): number[] =>
  range(shape.length).filter((axis) => shape[axis] !== 1 || shape.length === 1);

export function freshView(dtype: DType, shape: Shape, buffer = UNALLOCATED): View {
  const slot: Slot = { dtype, length: sizeOf(shape), buffer };
  return inputOf(slot, rowMajor(shape));
}

/** A plan under construction: the steps so far, and the values that they have stored. */
export class Draft {
  readonly steps: Step[] = [];
  readonly stored: Map<Node, View> = new Map();
  /** False once an address or a layout depends on a moving length. */
  canBeCut = true;

  constructor(
    readonly target: Target,
    readonly siblings: Siblings,
    /** The lengths that may be cut when the plan runs. */
    readonly moving: readonly number[] = [],
  ) {}

  /** Which of a step's extents move. Each is a group of axes, of which only the first may. */
  leading(shape: Shape, extents: Partial<Record<Extent, readonly number[]>>): Step['leading'] {
    return Object.entries(extents).flatMap(([extent, [first, ...others]]) => {
      if (others.some((axis) => this.moving.includes(shape[axis]))) this.canBeCut = false;
      return this.moving.includes(shape[first])
        ? { extent: extent as Extent, leading: shape[first] }
        : [];
    });
  }

  newStep(): StepBuilder {
    return new StepBuilder(this.target.side === 'gpu');
  }

  lowering(
    step: StepBuilder,
    shape: Shape,
    [rowAxes, colAxes]: readonly (readonly number[])[],
    given?: ReadonlyMap<Node, Value>,
  ): Lowering {
    return new Lowering(
      new Space(step, shape, rowAxes, colAxes),
      this.stored,
      this.siblings,
      given,
    );
  }

  /** A dry run that records the memory accesses of `use`, from which a layout is chosen. */
  probe(
    shape: Shape,
    use: (lowering: Lowering) => unknown,
    given?: ReadonlyMap<Node, Value>,
  ): Access[] {
    const lowering = this.lowering(this.newStep(), shape, [[], iteratedAxes(shape)], given);
    use(lowering);
    return lowering.space.accesses;
  }

  /** The nodes that computing `roots` now would touch, down to those in memory. */
  region(roots: readonly Node[]): Node[] {
    return inOrder(roots, (node) => (this.stored.has(node) ? [] : node.inputs));
  }

  /** The memory that those nodes read. */
  views(nodes: Iterable<Node>): View[] {
    return [...nodes]
      .map((node) => this.stored.get(node) ?? node)
      .filter((node) => node.kind === 'input');
  }

  /** The memory of a node that is stored whole. */
  slotOf(node: Node): Slot {
    return this.views([node])[0].source as Slot;
  }

  bindingsFor(sources: readonly Source[]): number {
    let count = 0;
    for (const { length, dtype } of new Set(sources.map(wholeOf))) {
      count += Math.max(1, ceilDiv(length * bytesPerElement(dtype), this.target.maxBindingBytes));
    }
    return count;
  }
}
