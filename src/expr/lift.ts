// Builds on nodes whose lengths are not known yet, with one result or several.
import {
  anyDynamic,
  makeNode,
  type Node,
  type NodeOf,
  type NumberMap,
  type Padding,
  type Staged,
} from './node.js';
import type { DType } from '../tensor/dtype.js';

export const tuple = (nodes: readonly Node[], fields?: readonly string[]): Node =>
  makeNode({ kind: 'tuple', shape: [], dtype: 'bool', fields }, nodes);

/** A tuple as a list or a record. */
export function unpacked<T>(
  { inputs, fields }: NodeOf<'tuple'>,
  wrap: (node: Node) => T,
): T[] | Record<string, T> {
  const items = inputs.map(wrap);
  return fields ? Object.fromEntries(fields.map((name, i) => [name, items[i]])) : items;
}

export const isComplex = ({ kind }: Node): boolean => kind === 'complex';
const hasParts = (node: Node): boolean => node.kind === 'tuple' || isComplex(node);

/** The real arrays that a tuple or a complex array is made of, or else the node itself. */
export const leavesOf = (node: Node): Node[] =>
  hasParts(node) ? node.inputs.flatMap(leavesOf) : [node];

/** Tuples and complex arrays like `models`, made of `leaves` in order. */
export function withLeaves(models: readonly Node[], leaves: readonly Node[]): Node[] {
  let next = 0;
  const rebuilt = (model: Node): Node => {
    if (!hasParts(model)) return leaves[next++];
    const parts = model.inputs.map(rebuilt);
    return makeNode({ ...model, shape: isComplex(model) ? parts[0].shape : [] }, parts);
  };
  return models.map(rebuilt);
}

/** Deferred results that share one call of `resolve`, which gives a tuple. */
export function deferAll(
  results: readonly Pick<Node, 'shape' | 'dtype'>[],
  inputs: readonly Node[],
  resolve: (inputs: readonly Node[]) => Node | Staged<Node>,
): Node[] {
  const all = makeNode({ kind: 'deferred', shape: [], dtype: 'bool', resolve }, inputs);
  return results.map(({ shape, dtype }, i) =>
    makeNode({ kind: 'deferred', shape, dtype, resolve: ([known]) => known.inputs[i] }, [all]),
  );
}

/** Runs `build` now for its checks and its shape, and again once unknown lengths are known. */
export function lift(
  inputs: readonly Node[],
  build: (inputs: readonly Node[]) => Node,
  padding?: Padding,
): Node {
  if (!anyDynamic(inputs)) return build(inputs);
  if (inputs.some(isComplex))
    return lift(inputs.flatMap(leavesOf), (known) => build(withLeaves(inputs, known)));
  const node = build(inputs);
  if (hasParts(node)) {
    const leaves = deferAll(leavesOf(node), inputs, (known) => tuple(leavesOf(build(known))));
    return withLeaves([node], leaves)[0];
  }
  const { shape, dtype, weak, retyped, logical, coordinatesIn } = node;
  const as = (type: DType, change?: NumberMap): Node =>
    lift(inputs, (known) => build(known).retyped!(type, change));
  const deferred = makeNode(
    { kind: 'deferred', shape, dtype, logical, coordinatesIn, resolve: build, padding },
    inputs,
  );
  return retyped ? { ...deferred, weak, retyped: as } : deferred;
}
