// Follows axes through a graph, to tell which elements of an array a value needs.
import { inOrder, type ElementAxes, type Node } from '../expr/node.js';
import { range, sizeOf, type Shape } from '../tensor/shape.js';

/** Where each axis of `from` lands when it is broadcast to `to`. */
export const broadcastAxes = (from: Shape, to: Shape): number[] =>
  from.map((_, axis) => axis + to.length - from.length);

/** For a loop's result, the axis of the loop's elements that each of its own axes is. */
function resultAxes({ loop, part }: Node & { kind: 'loop' }): ElementAxes {
  const axes = loop.axes[1 + part];
  return loop.history ? axes.toSpliced(loop.history.axes[part], 0, undefined) : axes;
}

function counterpart(node: Node, input: number, axis: number): number | undefined {
  const { shape } = node.inputs[input];
  switch (node.kind) {
    case 'apply':
    case 'pin':
      return axis + node.shape.length - shape.length;
    case 'view': {
      const { start, step, axis: own } = node.axes[axis];
      return start === 0 && step === 1 ? own : undefined;
    }
    case 'reshape': {
      const before = sizeOf(shape.slice(0, axis));
      return node.shape.findLastIndex((_, own) => sizeOf(node.shape.slice(0, own)) === before);
    }
    case 'gather':
      if (input === 1) return node.axis + axis;
      if (axis === node.axis) return undefined;
      return axis < node.axis ? axis : axis + node.shape.length - shape.length;
    case 'concat':
    case 'extend':
    case 'scan':
      return axis === node.axis ? undefined : axis;
    case 'reduce':
      if (node.axes.includes(axis)) return undefined;
      if (node.shape.length === shape.length) return axis;
      return axis - node.axes.filter((reduced) => reduced < axis).length;
    case 'loop': {
      const along = node.loop.axes[input][axis];
      return along === undefined ? along : resultAxes(node).indexOf(along);
    }
    default:
      return undefined;
  }
}

/**
 * For each axis of one of a node's inputs, the node's axis that it matches position for position.
 * There is none where the node mixes positions, or the axis has length 1.
 */
export function matchingAxes(node: Node, input: number): ElementAxes {
  return node.inputs[input].shape.map((length, axis) => {
    const own = counterpart(node, input, axis);
    return length !== 1 && node.shape[own!] === length ? own : undefined;
  });
}

/**
 * Carries the roots' axes down to every node. An axis is kept only where all the node's readers
 * agree on it.
 */
export function traceAxes(
  roots: readonly (readonly [Node, ElementAxes])[],
  inputsOf: (node: Node) => readonly Node[] = (node) => node.inputs,
): Map<Node, ElementAxes> {
  const traced = new Map<Node, ElementAxes>();
  const meet = (node: Node, axes: ElementAxes): unknown =>
    traced.set(
      node,
      (traced.get(node) ?? axes).map((axis, i) => (axis === axes[i] ? axis : undefined)),
    );
  for (const [node, axes] of roots) meet(node, axes);
  for (const node of inOrder([...traced.keys()], inputsOf).reverse()) {
    const own = traced.get(node)!;
    for (const input of range(inputsOf(node).length)) {
      meet(
        node.inputs[input],
        matchingAxes(node, input).map((axis) => own[axis!]),
      );
    }
  }
  return traced;
}
