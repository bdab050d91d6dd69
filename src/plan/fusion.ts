// Decides which values are stored, and which are computed inside the steps that read them.
import { inOrder, type Node, type Siblings } from '../expr/node.js';
import { isUnstorable, pick, sameShape, sizeOf } from '../tensor/shape.js';
import { intern } from './distinct.js';

/** Up to this cost, recomputing a value is as cheap as storing and loading it. */
const MAX_RECOMPUTE_COST = 10;
/** The most places in which one value's code may be repeated. */
const MAX_COPIES = 8;
/** The same for a cheap value. It keeps the paths through a long chain of views from piling up. */
const MAX_CHEAP_COPIES = 256;
const SHORT_AXIS = 8;
/** Short reductions that are unrolled inside each other multiply their code. */
const MAX_UNROLLED = SHORT_AXIS ** 2;

const HUGE = 2 ** 28;

export const reducedLength = (node: Node): number =>
  node.kind === 'reduce' ? sizeOf(pick(node.inputs[0].shape, node.axes)) : 1;

/** Whether a node is a function of position that can be written inside another step. */
export function isFusable(node: Node): boolean {
  switch (node.kind) {
    case 'reduce':
      // What would take gigabytes to store is worth more code.
      if (sizeOf(node.shape) > HUGE) return reducedLength(node) <= MAX_UNROLLED;
      return reducedLength(node) <= SHORT_AXIS && sizeOf(node.shape) > 1;
    case 'concat':
      return node.shape[node.axis] <= SHORT_AXIS;
    case 'input':
    case 'constant':
    case 'parameter':
    case 'iota':
    case 'apply':
    case 'view':
    case 'reshape':
    case 'extend':
    case 'gather':
      return true;
    default:
      return false;
  }
}

/** Whether a step of this kind can fuse the elementwise work that follows it as an epilogue. */
export const takesEpilogue = (node: Node): boolean =>
  ['matmul', 'scan', 'loop', 'reduce'].includes(node.kind) && !isFusable(node);

export function ownCost(node: Node): number {
  if (node.kind === 'apply') return node.operation.cost;
  return node.kind === 'gather' ? 3 : node.kind === 'concat' || node.kind === 'reduce' ? 1 : 0;
}

export const codeSize = (node: Node): number =>
  (node.kind === 'apply' && node.operation.codeSize) || ownCost(node);

/** About the longest chain of dependent instructions in a fused node, given those of its inputs. */
export function fusedDepth(node: Node, depths: readonly number[]): number {
  // A gather's source waits for the index, and a new position takes arithmetic for each axis.
  const indexing = 4 * (node.inputs[0]?.shape.length ?? 0);
  if (node.kind === 'gather') return depths[0] + depths[1] + indexing;
  const deepest = Math.max(0, ...depths);
  if (node.kind === 'reshape' || node.kind === 'extend') return deepest + indexing;
  if (node.kind === 'concat') return deepest + depths.length;
  // What costs more than this is a call.
  return deepest + (node.kind === 'apply' ? Math.min(ownCost(node), 4) : reducedLength(node));
}

/** One way in which a step reaches a node. */
interface Use {
  /** Equal when the step and the index expression are. */
  readonly path: number;
  /** How many elements the step asks for. */
  readonly count: number;
  /** The step is elementwise, and asks for each element at its own position. */
  readonly direct: boolean;
  /** How many times the reductions on the way repeat its code. */
  readonly unrolled?: number;
}

export interface Fusion {
  readonly order: readonly Node[];
  /** Fusable nodes that are better stored. */
  readonly stored: ReadonlySet<Node>;
  /** Nodes whose step is deferred, so that their only reader can be its epilogue. */
  readonly deferred: ReadonlySet<Node>;
}

interface Estimate {
  /** What a node costs when it is fused. */
  readonly cost: number;
  /** The largest array that it is made from. */
  readonly largestInput: number;
}

function estimate(order: readonly Node[], siblings: Siblings): Map<Node, Estimate> {
  const estimates = new Map<Node, Estimate>();
  for (const node of order) {
    const fusable = isFusable(node);
    // The parts of one computation count once, and so do the fields of a state, which share a source.
    const inputs = new Map(
      fusable ? node.inputs.map((x) => [siblings.get(x) ?? x, estimates.get(x)!]) : [],
    );
    let [cost, largestInput] = [0, 0];
    for (const input of inputs.values()) {
      cost = node.kind === 'reduce' ? Math.max(cost, input.cost) : cost + input.cost;
      largestInput = Math.max(largestInput, input.largestInput);
    }
    estimates.set(node, {
      cost: fusable ? (cost + ownCost(node)) * reducedLength(node) : 0,
      largestInput:
        largestInput || (node.kind === 'input' ? node.source.length : sizeOf(node.shape)),
    });
  }
  return estimates;
}

/** Whether a node makes one value of all the totals of a long reduction, and so is less to store. */
function mergesTotals({ inputs }: Node, siblings: Siblings): boolean {
  const parts = inputs.length > 1 && takesEpilogue(inputs[0]) && siblings.get(inputs[0]);
  return !!parts && parts.includes(inputs[1]) && parts.every((part) => inputs.includes(part!));
}

/** How many elements a step asks of one of its node's inputs. */
function elementsRead(node: Node, input: number): number {
  const size = sizeOf(node.inputs[input].shape);
  // A product reads each operand once for every tile in the other direction.
  if (node.kind !== 'loop') return size * (node.kind === 'matmul' ? 4 : 1);
  const { shape, tables, history, ration } = node.loop;
  const rounds = history || tables.includes(input) ? ration.rounds : 1;
  return Math.max(size, sizeOf(shape) * rounds);
}

export function fuse(roots: readonly Node[], siblings: Siblings): Fusion {
  const order = inOrder(roots);
  const estimates = estimate(order, siblings);
  const names = new Map<unknown, number>();
  const name = (thing: unknown): number => intern(names, thing);
  const uses = new Map(order.map((node) => [node, new Map<number, Use>()]));
  const addUse = (node: Node, use: Use): unknown => uses.get(node)!.set(use.path, use);
  for (const root of roots) {
    addUse(root, { path: name(`output ${root.shape}`), count: sizeOf(root.shape), direct: true });
  }

  const stored = new Set<Node>();
  for (const node of order.toReversed()) {
    const size = sizeOf(node.shape);
    if (!isFusable(node)) {
      for (const [i, input] of node.inputs.entries()) {
        const count = elementsRead(node, i);
        const direct = node.kind === 'pin';
        addUse(input, { path: name(siblings.get(node) ?? node), count, direct });
      }
      continue;
    }

    let paths = [...uses.get(node)!.values()];
    const { cost, largestInput } = estimates.get(node)!;
    const requested = paths.reduce((sum, { count }) => sum + count, 0);
    // An all-pairs table is far larger than its inputs, so it must not be materialised.
    const isAllPairs = size > 2 ** 20 && size > 16 * largestInput;
    const isRepeated =
      cost > MAX_RECOMPUTE_COST
        ? (requested > 1.5 * size && !isAllPairs) || paths.length > MAX_COPIES
        : paths.length > MAX_CHEAP_COPIES && node.inputs.length > 0 && !isAllPairs;
    const unrolled = (use: Use): number => (use.unrolled ?? 1) * reducedLength(node);
    const unrollsTooFar =
      reducedLength(node) > 1 && !isAllPairs && paths.some((use) => unrolled(use) > MAX_UNROLLED);
    const isEpilogue = paths.length === 1 && paths[0].direct;
    const isWorthStoring =
      isRepeated || unrollsTooFar || (!isEpilogue && mergesTotals(node, siblings));
    if (isWorthStoring && !isUnstorable(node.shape)) {
      stored.add(node);
      paths = [{ path: name(node), count: size, direct: true }];
    }
    for (const [i, input] of node.inputs.entries()) {
      const inPlace = node.kind === 'apply' && sameShape(input.shape, node.shape);
      const transform = node.kind === 'apply' ? `${node.shape}` : name(siblings.get(node) ?? node);
      // A gather's source and its index, or the long parts of a concatenation, have positions of their own.
      const isApart =
        node.kind === 'gather' || (node.kind === 'concat' && input.shape[node.axis] > 1);
      const share = node.kind === 'concat' ? sizeOf(input.shape) / size : reducedLength(node);
      for (const use of paths) {
        if (inPlace) addUse(input, use);
        else
          addUse(input, {
            path: name(`${use.path}/${transform}/${isApart && i}`),
            count: use.count * share,
            direct: false,
            unrolled: unrolled(use),
          });
      }
    }
  }

  const hasOneDirectReader = (node: Node): boolean => {
    const parts = siblings.get(node) ?? [node];
    const all = parts.flatMap((part) => [...uses.get(part!)!.values()]);
    return all.every((use) => use.direct && use.path === all[0].path);
  };
  const deferred = new Set(order.filter((node) => takesEpilogue(node) && hasOneDirectReader(node)));
  return { order, stored, deferred };
}
