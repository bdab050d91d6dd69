// Reduces a request to its structure, so that equal requests share a plan.
import { constant, inputOf } from '../expr/leaves.js';
import {
  inOrder,
  makeNode,
  type Loop,
  type Node,
  type NodeOf,
  type Output,
  type Siblings,
  type Source,
  type Traits,
} from '../expr/node.js';
import { sizeOf } from '../tensor/shape.js';
import type { Slot } from './plan.js';

export interface Graph {
  /** Holds the operations and the shapes, but no data and no constant. */
  readonly key: string;
  readonly sources: readonly Source[];
  readonly constants: readonly number[];
  /** For each source, whether any value is read from it. */
  readonly reads: readonly boolean[];
  readonly usesFloat64: boolean;
  readonly loops: readonly Loop[];
  /** The outputs again, over slots and parameters in place of sources and constants. */
  abstract(): Output[];
}

/** What tells two nodes of one kind apart, besides their inputs, shape, dtype and part. */
function settingsOf(node: Node, idOf: (source: Source) => number): unknown {
  switch (node.kind) {
    case 'input':
      return `${idOf(node.source)} ${node.strides} ${node.offset}`;
    case 'constant':
      return Object.is(node.value, -0) ? '-0' : node.value;
    case 'parameter':
    case 'variable':
      return node.index;
    case 'loop':
      return node.loop.key;
    case 'apply':
      return node.operation.name;
    case 'view':
      return node.axes.map(({ start, step, axis }) => `${start}:${step}:${axis}`);
    case 'gather':
    case 'concat':
      return node.axis;
    case 'reduce':
      return [node.monoid, node.shape.length, node.axes];
    case 'scan':
      return [node.monoid, node.axis, node.exclusive];
    case 'matmul':
      return [node.metric, node.argmin];
    case 'pack':
      return node.zeroFill;
    case 'tally':
      return [node.monoid, node.chunk];
    case 'distribute':
      return [node.bins, node.chunk];
    case 'put':
      return node.update;
    case 'recipe':
      return node.name;
    default:
      return '';
  }
}

export function intern<T>(ids: Map<T, number>, item: T): number {
  if (!ids.has(item)) ids.set(item, ids.size);
  return ids.get(item)!;
}

interface Distinct {
  readonly node: Node;
  readonly head: string;
  readonly tail: string;
  readonly inputs: readonly Distinct[];
  readonly id: number;
  /** Shared by the parts of one computation, such as a minimum and its index. */
  readonly siblingKey: string;
}

/** Finds the nodes that are equal in structure and in value. The list has inputs first. */
function distinct(
  roots: readonly Node[],
  sources: Map<Source, number>,
): { list: Distinct[]; of: Map<Node, Distinct> } {
  const of = new Map<Node, Distinct>();
  const byKey = new Map<string, Distinct>();
  const idOf = (source: Source): number => intern(sources, source);
  for (const node of inOrder(roots)) {
    const inputs = node.inputs.map((input) => of.get(input)!);
    const head = `${node.kind} ${settingsOf(node, idOf)}`;
    const tail = `${'part' in node ? node.part : ''} ${node.dtype} ${node.shape}`;
    const siblingKey = `${head}(${inputs.map((input) => input.id)})`;
    const key = siblingKey + tail;
    if (!byKey.has(key)) byKey.set(key, { node, head, tail, inputs, siblingKey, id: byKey.size });
    of.set(node, byKey.get(key)!);
  }
  return { list: [...byKey.values()], of };
}

const withInputs = (node: Node, inputs: readonly Node[]): Node => ({
  ...node,
  inputs,
  weak: undefined,
  retyped: undefined,
  shadow: undefined,
});

export const usesFloat64 = (node: Node): boolean =>
  node.dtype === 'float64' || (node.kind === 'loop' && node.loop.usesFloat64);

/** The structure of a graph that has no sources. */
export function structureOf(roots: readonly Node[]): string {
  const { list, of } = distinct(roots, new Map());
  const lines = list.map(({ siblingKey, tail }) => siblingKey + tail);
  return `{${lines.join(';')}|${roots.map((root) => of.get(root)!.id)}}`;
}

export function graphOf(outputs: readonly Output[]): Graph {
  const ids = new Map<Source, number>();
  const { list, of } = distinct(
    outputs.map(({ node }) => node),
    ids,
  );
  const readCount = ids.size;
  const computed = list.filter(({ node }) => node.kind !== 'constant');
  const lines = new Map(computed.map((entry, line) => [entry, line]));

  // Each use of a constant is a parameter of its own, so two that happen to be equal change nothing.
  const constants: number[] = [];
  const reference = (entry: Distinct): string | number => {
    if (entry.node.kind !== 'constant') return lines.get(entry)!;
    constants.push(entry.node.value);
    return `#${entry.tail}`;
  };
  const body = computed.map(({ head, tail, inputs }) => `${head}(${inputs.map(reference)})${tail}`);
  const results = outputs.map(
    ({ node, target }) =>
      `${reference(of.get(node)!)}>${target ? settingsOf(target, (s) => intern(ids, s)) : ''}`,
  );
  const sources = [...ids.keys()];
  const memory = sources.map(({ dtype, length, unpadded }) => [dtype, length, unpadded]);

  return {
    key: [body.join(';'), results.join(';'), memory].join('|'),
    sources,
    constants,
    reads: sources.map((_, id) => id < readCount),
    usesFloat64: list.some(({ node }) => usesFloat64(node)),
    loops: list.flatMap(({ node }) => (node.kind === 'loop' ? node.loop : [])),
    abstract() {
      const slots = sources.map(({ dtype, length, unpadded }, buffer): Slot => ({
        dtype,
        length,
        unpadded,
        buffer,
      }));
      const onSlot = (node: NodeOf<'input'>): NodeOf<'input'> =>
        inputOf(slots[ids.get(node.source)!], node);
      const built = new Map<Distinct, Node>();
      let index = 0;
      const use = (entry: Distinct): Node =>
        built.get(entry) ??
        makeNode({
          kind: 'parameter',
          index: index++,
          shape: entry.node.shape,
          dtype: entry.node.dtype,
        });
      for (const entry of computed) {
        const { node, inputs } = entry;
        built.set(entry, node.kind === 'input' ? onSlot(node) : withInputs(node, inputs.map(use)));
      }
      return outputs.map(({ node, target }) => ({
        node: use(of.get(node)!),
        target: target && onSlot(target),
      }));
    },
  };
}

/** Merges common subexpressions. With `traits`, it first expands recipes for that back end. */
export function expand(
  roots: readonly Node[],
  traits?: Traits,
): { roots: Node[]; siblings: Siblings } {
  const expanded = new Map<Node, Node>();
  for (const node of inOrder(roots)) {
    const inputs = node.inputs.map((input) => expanded.get(input)!);
    if (sizeOf(node.shape) === 0) expanded.set(node, constant(0, node.dtype, node.shape));
    else if (node.kind === 'recipe' && traits) expanded.set(node, node.expand(inputs, traits));
    else expanded.set(node, withInputs(node, inputs));
  }
  const whole = roots.map((root) => expanded.get(root)!);
  const { list, of } = distinct(whole, new Map());

  const merged: Node[] = [];
  const bySiblingKey = new Map<string, Node[]>();
  const siblings = new Map<Node, Node[]>();
  for (const { node, inputs, siblingKey, id } of list) {
    merged[id] = withInputs(
      node,
      inputs.map((input) => merged[input.id]),
    );
    if (!('part' in node)) continue;
    if (!bySiblingKey.has(siblingKey)) bySiblingKey.set(siblingKey, []);
    bySiblingKey.get(siblingKey)![node.part] = merged[id];
    siblings.set(merged[id], bySiblingKey.get(siblingKey)!);
  }
  // The fields of a sum are independent, so those after the last that is read need not be computed.
  for (const [node, parts] of siblings) {
    if (node.kind === 'reduce' && node.monoid === 'sum')
      Object.assign(node, { inputs: node.inputs.slice(0, parts.length) });
  }
  return { roots: whole.map((root) => merged[of.get(root)!.id]), siblings };
}
