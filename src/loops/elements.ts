// Decides whether a loop's elements can each run on their own, and along which axes they lie.
import { inOrder, type ElementAxes, type Node } from '../expr/node.js';
import { reducedLength } from '../plan/fusion.js';
import { formatShape, sameShape, sizeOf, type Shape } from '../tensor/shape.js';
import { matchingAxes } from './axes.js';

/** The most positions of one state that an element holds, and of all of them. */
export const REGISTERS = { state: 16, all: 32 };
/** Each gather from a computed value repeats that value's code. */
const MOST_GATHERS = 6;

/** A step over variables. `active` is the shape of `times` and the condition, broadcast. */
export interface Body {
  readonly state: readonly Node[];
  readonly next: readonly Node[];
  readonly condition?: Node;
  readonly active: Shape;
}

export interface Elements {
  readonly shape: Shape;
  readonly state: readonly ElementAxes[];
  readonly active: ElementAxes;
}

/** A set of axes that match position for position, as a union-find forest. */
interface AxisSet {
  parent?: AxisSet;
  /** Something reads along it at another position than its own. */
  isMixed?: boolean;
  readonly length: number;
}

function rootOf(set: AxisSet): AxisSet {
  let root = set;
  while (root.parent) root = root.parent;
  return root;
}

function unite(a: AxisSet, b: AxisSet): void {
  const [first, second] = [a, b].map(rootOf);
  if (first === second || first.length === 1 || second.length === 1) return;
  second.parent = first;
  first.isMixed ||= second.isMixed;
}

/** What a node is, if it needs a step of its own. */
function obstacle(node: Node): string | undefined {
  switch (node.kind) {
    case 'reduce': {
      const length = reducedLength(node);
      return length > REGISTERS.state
        ? `a reduction or a product over ${length} elements`
        : undefined;
    }
    case 'matmul':
      return 'a matrix product';
    case 'scan':
      return 'a scan';
    case 'loop':
      return node.loop.history && 'an accumulate';
    case 'recipe':
    case 'extension':
      return `a kernel of its own for ${node.name.split(' ')[0]}`;
    default:
      return /constant|variable|apply|view|reshape|extend|gather|concat|pin/.test(node.kind)
        ? undefined
        : 'a step that moves elements';
  }
}

/** The elements of a loop whose body has only variables for leaves, or else why it has none. */
export function findElements({ state, next, condition, active }: Body): Elements | string {
  const order = inOrder(condition ? [...next, condition] : next);
  const found = order.map(obstacle).find(Boolean);
  if (found) return `its step has ${found}`;

  const setsFor = (shape: Shape): AxisSet[] => shape.map((length) => ({ length }));
  const sets = new Map(state.map((node) => [node, setsFor(node.shape)]));
  let gathers = 0;
  for (const node of order) {
    if (!node.inputs.some((input) => sets.has(input))) continue;
    const own = setsFor(node.shape);
    sets.set(node, own);
    node.inputs.forEach((input, i) => {
      const matching = matchingAxes(node, i);
      sets.get(input)?.forEach((set, axis) => {
        if (matching[axis] === undefined) rootOf(set).isMixed = true;
        else unite(set, own[matching[axis]]);
      });
    });
    const [source] = node.inputs;
    if (node.kind === 'gather' && sets.has(source) && source.kind !== 'variable') gathers++;
  }
  if (gathers > MOST_GATHERS) return 'its step gathers from its state too often for one kernel';

  const mask = setsFor(active);
  const align = (from: AxisSet[] | undefined, to: AxisSet[]): void =>
    from?.forEach((set, axis) => unite(set, to[axis + to.length - from.length]));
  align(condition && sets.get(condition), mask);
  state.forEach((node, i) => {
    const twin = state.find(({ shape }) => sameShape(shape, node.shape))!;
    for (const from of [sets.get(next[i]), sets.get(twin), mask]) align(from, sets.get(node)!);
  });
  // One axis in two places, as in a transpose or a table of pairs, meets other positions.
  for (const own of sets.values()) {
    const roots = own.map(rootOf);
    roots.forEach((root, axis) => (root.isMixed ||= roots.indexOf(root) !== axis));
  }

  const isElementAxis = ({ isMixed, length }: AxisSet): boolean => !isMixed && length !== 1;
  const roots = state.map((node) => sets.get(node)!.map(rootOf));
  const held = roots.map((own) => sizeOf(own.map((set) => (set.isMixed ? set.length : 1))));
  const large = held.findIndex((count) => count > REGISTERS.state);
  if (large >= 0)
    return `its step mixes the elements of a state of ${formatShape(state[large].shape)}`;
  if (mask.some((set) => set.length > 1 && rootOf(set).isMixed))
    return 'its step mixes elements that stop at different rounds';
  if (held.reduce((a, b) => a + b) > REGISTERS.all) return 'its state is too large for registers';

  const byRank = roots.toSorted((a, b) => b.length - a.length);
  const axes = [...new Set(byRank.flat().filter(isElementAxis))];
  const axesOf = (own: AxisSet[]): ElementAxes =>
    own.map(rootOf).map((set) => (axes.includes(set) ? axes.indexOf(set) : undefined));
  return {
    shape: axes.map(({ length }) => length),
    state: roots.map(axesOf),
    active: axesOf(mask),
  };
}
