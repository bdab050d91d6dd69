// Finds the nodes of a graph that are equal in structure and in value.
import { constant } from '../expr/leaves.js';
import { inOrder, type Node, type Siblings, type Source, type Traits } from '../expr/node.js';
import { sizeOf } from '../tensor/shape.js';
import { Signature } from './signature.js';

export function intern<T>(ids: Map<T, number>, item: T): number {
  let id = ids.get(item);
  if (id === undefined) ids.set(item, (id = ids.size));
  return id;
}

const DOUBLE = new Float64Array(1);
const WORDS = new Int32Array(DOUBLE.buffer);

/** Adds what tells two computations apart, besides their inputs and where an input node reads. */
export function addSettings(to: Signature, node: Node): void {
  to.addTag(node.kind);
  switch (node.kind) {
    case 'constant':
      // By its bits, so that NaN equals itself and -0 is not 0.
      DOUBLE[0] = node.value;
      to.add(WORDS[0]);
      return to.add(WORDS[1]);
    case 'parameter':
    case 'variable':
      return to.add(node.index);
    case 'loop':
      return to.addText(node.loop.key);
    case 'apply':
      return to.addText(node.operation.name);
    case 'view':
      return to.addList(node.axes.flatMap(({ start, step, axis = -1 }) => [start, step, axis]));
    case 'extend':
      to.addText(node.boundary);
      return to.addList([node.axis, node.start]);
    case 'gather':
    case 'concat':
      return to.add(node.axis);
    case 'reduce':
      to.addText(node.monoid);
      to.add(node.shape.length);
      return to.addList(node.axes);
    case 'scan':
      return to.addText(`${node.monoid} ${node.axis} ${node.exclusive}`);
    case 'matmul':
      return to.addText(`${node.metric} ${node.argmin}`);
    case 'select':
      return to.add(node.capacity);
    case 'tally':
      return to.addText(`${node.monoid} ${node.chunk}`);
    case 'distribute':
      return to.addList([node.bins, node.chunk]);
    case 'put':
      return to.addText(node.update);
    case 'recipe':
    case 'extension':
      return to.addText(node.name);
  }
}

export interface Distinct {
  readonly node: Node;
  readonly inputs: readonly Distinct[];
  readonly id: number;
  /** Where its words are. Up to `shared` they are those of its siblings, such as a minimum's index. */
  readonly start: number;
  readonly shared: number;
  readonly end: number;
  /** The one before it that has the same hash. */
  readonly collision?: Distinct;
}

export interface DistinctNodes {
  /** Inputs first. */
  readonly list: readonly Distinct[];
  readonly of: ReadonlyMap<Node, Distinct>;
  /** What each node is, one after another. */
  readonly words: readonly unknown[];
}

/** `sources` gets a number for each source that is read. */
export function distinct(
  roots: readonly Node[],
  sources = new Map<Source, number>(),
): DistinctNodes {
  const list: Distinct[] = [];
  const of = new Map<Node, Distinct>();
  const byHash = new Map<number, Distinct>();
  const order = inOrder(roots);
  const signature = new Signature(10 * order.length);
  for (const node of order) {
    const inputs = node.inputs.map((input) => of.get(input)!);
    const start = signature.length;
    signature.hash = 0;
    addSettings(signature, node);
    if (node.kind === 'input') {
      signature.add(intern(sources, node.source));
      signature.add(node.offset);
      signature.addList(node.strides);
    }
    signature.add(inputs.length);
    for (const { id } of inputs) signature.add(id);
    const shared = signature.length;
    signature.add(partOf(node) ?? 0);
    signature.addTag(node.dtype);
    signature.addList(node.shape);

    const collision = byHash.get(signature.hash);
    let entry = collision;
    while (entry && !isRepeat(signature, entry, start)) entry = entry.collision;
    if (entry) signature.length = start;
    else {
      entry = { node, inputs, id: list.length, start, shared, end: signature.length, collision };
      list.push(entry);
      byHash.set(signature.hash, entry);
    }
    of.set(node, entry);
  }
  return { list, of, words: signature.words };
}

export const partOf = (node: Node): number | undefined => (node as { part?: number }).part;

/** Whether the words from `from` on are those of `entry`. */
function isRepeat({ words, length }: Signature, { start, end }: Distinct, from: number): boolean {
  for (let i = 0; i < end - start; i++) if (words[start + i] !== words[from + i]) return false;
  return length - from === end - start;
}

/** The structure of a graph that has no sources. */
export function structureOf(roots: readonly Node[]): string {
  const { list, of, words } = distinct(roots);
  return `{${words.slice(0, list.at(-1)!.end)}|${roots.map((root) => of.get(root)!.id)}}`;
}

export const withInputs = (node: Node, inputs: readonly Node[], shape = node.shape): Node => ({
  ...node,
  inputs,
  shape,
  weak: undefined,
  retyped: undefined,
  shadow: undefined,
});

/** Merges common subexpressions. With `traits`, it first expands recipes for that back end. */
export function expand(
  roots: readonly Node[],
  traits?: Traits,
): { roots: Node[]; siblings: Siblings } {
  const expanded = new Map<Node, Node>();
  // A recipe may give others. They are built on its inputs, which are done already.
  function expandAll(tops: readonly Node[]): Node[] {
    for (const node of inOrder(tops, (each) => (expanded.has(each) ? [] : each.inputs))) {
      if (expanded.has(node)) continue;
      const inputs = node.inputs.map((input) => expanded.get(input)!);
      let done: Node;
      if (sizeOf(node.shape) === 0) done = constant(0, node.dtype, node.shape);
      else if (node.kind === 'recipe' && traits) [done] = expandAll([node.expand(inputs, traits)]);
      else done = withInputs(node, inputs);
      expanded.set(node, done).set(done, done);
    }
    return tops.map((top) => expanded.get(top)!);
  }
  const whole = expandAll(roots);
  const { list, of, words } = distinct(whole);

  const merged: Node[] = [];
  const bySiblingKey = new Map<string, Node[]>();
  const siblings = new Map<Node, Node[]>();
  for (const { node, inputs, start, shared, id } of list) {
    merged[id] = withInputs(
      node,
      inputs.map((input) => merged[input.id]),
    );
    if (!('part' in node)) continue;
    const siblingKey = words.slice(start, shared).join();
    if (!bySiblingKey.has(siblingKey)) bySiblingKey.set(siblingKey, []);
    bySiblingKey.get(siblingKey)![node.part] = merged[id];
    siblings.set(merged[id], bySiblingKey.get(siblingKey)!);
  }
  const results = whole.map((root) => merged[of.get(root)!.id]);
  dropUnreadSums(results, siblings);
  return { roots: results, siblings };
}

/** The fields of a sum are independent, so those after the last that is read need not be computed. */
function dropUnreadSums(roots: readonly Node[], siblings: Map<Node, Node[]>): void {
  const isTooLong = ([node, parts]: [Node, Node[]]): boolean =>
    node.kind === 'reduce' && node.monoid === 'sum' && node.inputs.length > parts.length;
  // What a dropped field read may be a part of another computation, which is then not read either.
  for (let sums; (sums = [...siblings].filter(isTooLong)).length > 0;) {
    for (const [node, { length }] of sums)
      Object.assign(node, { inputs: node.inputs.slice(0, length) });
    const read = new Set(inOrder(roots));
    for (const [node, parts] of siblings) {
      if (read.has(node)) continue;
      siblings.delete(node);
      delete parts[partOf(node)!];
      parts.length = parts.findLastIndex(Boolean) + 1;
    }
  }
}
