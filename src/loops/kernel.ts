// Makes the nodes of a loop that runs inside one kernel.
import {
  canFault,
  inOrder,
  makeNode,
  type Demand,
  type ElementAxes,
  type Loop,
  type Node,
  type Siblings,
} from '../expr/node.js';
import { asReduction } from '../expr/ops/products.js';
import { view } from '../expr/ops/views.js';
import { codeSize, fusedDepth, ownCost, reducedLength } from '../plan/fusion.js';
import { expand, structureOf } from '../plan/distinct.js';
import { usesFloat64 } from '../plan/graph.js';
import { pick, range, sizeOf, type Shape } from '../tensor/shape.js';
import { traceAxes } from './axes.js';
import { findElements, REGISTERS, type Elements } from './elements.js';
import { Budget } from './ration.js';
import { resultsOf, type Recurrence, type Result } from './recurrence.js';
import { splitAt } from './tape.js';

/** Past these a kernel takes seconds to compile, or overflows a compiler's stack. */
const MOST = { code: 12_000, depth: 384 };

/** A loop that could be a kernel, were its rounds few enough. */
export interface Candidate {
  /** The states that it holds, and those of them that are its results. */
  readonly states: readonly number[];
  readonly results: readonly number[];
  readonly inputs: readonly Node[];
  readonly loop: Omit<Loop, 'ration' | 'inSlices'>;
  readonly budget: Budget;
}

const variable = ({ shape, dtype }: Result, index: number): Node =>
  makeNode({ kind: 'variable', index, shape, dtype });

/** `node` on other inputs, in a form that needs no memory if it has one. */
function inRegisters(node: Node, inputs: readonly Node[]): Node {
  if (node.kind === 'pin') return inputs[0];
  const isShort = node.kind === 'matmul' && inputs[0].shape.at(-1)! <= REGISTERS.state;
  return isShort ? asReduction(node.metric, inputs[0], inputs[1]) : makeNode({ ...node }, inputs);
}

/** `roots` over numbered variables alone: first `own`, and then one for each capture. */
function close(
  own: readonly Node[],
  roots: readonly Node[],
): { roots: Node[]; siblings: Siblings; captures: Node[]; variables: Node[] } {
  const { body, captures } = splitAt(own, roots);
  const leaves = [...own, ...captures];
  const closed = new Map(leaves.map((node, index) => [node, variable(node, index)]));
  // Equal bounds share a variable, so that an index into several arrays of one length is checked once.
  const bounds = new Map<string, Node>();
  const asBound = (input: Node): Node => {
    if (input.kind !== 'constant') return input;
    const key = `${input.value} ${input.dtype} ${input.shape}`;
    return bounds.get(key) ?? (bounds.set(key, input), input);
  };
  for (const node of body) {
    const isCheck = node.kind === 'apply' && canFault(node);
    const inputs = node.inputs.map((input) => closed.get(isCheck ? asBound(input) : input)!);
    closed.set(node, inRegisters(node, inputs));
  }
  const merged = expand(roots.map((root) => closed.get(root)!));
  const variables = leaves.map((node) => closed.get(node)!);
  for (const node of inOrder(merged.roots))
    if (node.kind === 'variable') variables[node.index] = node;
  return { ...merged, captures, variables };
}

/** What one round asks for. A node's code is repeated for each position along its short axes. */
function demandOf(
  order: readonly Node[],
  traced: ReadonlyMap<Node, ElementAxes>,
  siblings: Siblings,
): Omit<Demand, 'rounds' | 'isOpen'> {
  let [cost, code] = [2, 0];
  const inner: Demand[] = [];
  for (const node of order) {
    const axes = traced.get(node)!;
    const isUnrolled = (n: number, axis: number): boolean =>
      n <= REGISTERS.state &&
      axes[axis] === undefined &&
      (node.kind !== 'loop' || node.loop.axes[1 + node.part][axis] !== undefined);
    const copies = sizeOf(node.shape.filter(isUnrolled));
    cost += copies * ownCost(node) * reducedLength(node);
    code += copies * codeSize(node) * reducedLength(node);
    if (node.kind !== 'loop' || siblings.get(node)!.find(Boolean) !== node) continue;
    code += copies * node.loop.demand.code;
    inner.push(...range(Math.min(copies, MOST.code)).map(() => node.loop.demand));
  }
  return { cost, code, inner };
}

function depthOf(order: readonly Node[]): number {
  const depths = new Map<Node, number>();
  for (const node of order) {
    const below = node.inputs.map((input) => depths.get(input)!);
    const own = node.kind === 'loop' ? depthOf(inOrder(node.loop.next)) : 0;
    depths.set(node, own + fusedDepth(node, below));
  }
  return order.reduce((most, node) => Math.max(most, depths.get(node)!), 0);
}

/** The step and the condition on variables: the round, the state and the slices. */
interface OpenBody {
  readonly variables: readonly Node[];
  readonly next: readonly Node[];
  readonly condition?: Node;
}

/** The loop over the element axes `kept`. A state that lacks an axis depends on none that has it. */
function candidateFor(
  recurrence: Recurrence,
  open: OpenBody,
  elements: Elements,
  kept: readonly number[],
): Candidate | string {
  const { initial, history, rounds, active } = recurrence;
  const shape: Shape = pick(elements.shape, kept);
  const renumbered = (axes: ElementAxes): ElementAxes =>
    axes.map((axis) => (axis === undefined ? axis : kept.indexOf(axis)));
  const states = range(initial.length).filter((i) => !renumbered(elements.state[i]).includes(-1));
  const stateAxes = pick(elements.state, states).map(renumbered);
  const results = states.filter((_, i) =>
    range(kept.length).every((n) => stateAxes[i].includes(n)),
  );

  const perElement = (node: Node): Node => {
    const along = renumbered(elements.active).slice(elements.active.length - node.shape.length);
    const maps = node.shape.map((n, i) =>
      n === 1 ? { start: 0, step: 0 } : { start: 0, step: 1, axis: along[i] },
    );
    return view(node, shape, maps);
  };
  const [round, ...others] = open.variables;
  const own = [round, ...pick(others, states), ...others.slice(initial.length)];
  const tests = open.condition ? [perElement(open.condition)] : [];
  const { roots, siblings, captures, variables } = close(own, [
    ...pick(open.next, states),
    ...tests,
  ]);

  const whole = range(shape.length);
  const traced = traceAxes(roots.map((root, i) => [root, stateAxes[i] ?? whole]));
  const order = inOrder(roots);
  const demand = { ...demandOf(order, traced, siblings), rounds, isOpen: !!active };
  if (demand.code > MOST.code || depthOf(order) > MOST.depth)
    return 'its step is too large for one kernel';

  const axesOf = (node: Node): ElementAxes => traced.get(node) ?? node.shape.map(() => undefined);
  const axes = variables.map((node, i) => {
    if (i <= states.length) return stateAxes[i - 1] ?? whole;
    return i < own.length ? [undefined, ...axesOf(node)] : axesOf(node);
  });
  const kind = history && {
    arrays: history.over.length,
    axes: pick(history.axes, states),
    reverse: history.reverse,
  };
  const loop = {
    key: JSON.stringify([structureOf(roots), shape, stateAxes, rounds, !!active, kind]),
    shape,
    next: roots.slice(0, states.length),
    condition: roots[states.length],
    siblings,
    axes,
    tables: order.flatMap((node) =>
      tablesOf(node).flatMap((x) => (x.kind === 'variable' ? x.index : [])),
    ),
    checks: order.some((node) => (node.kind === 'loop' ? node.loop.checks : canFault(node))),
    usesFloat64: order.some(usesFloat64),
    demand,
    history: kind,
  };
  const over = history?.over ?? [];
  const inputs = [perElement(recurrence.times), ...pick(initial, states), ...over, ...captures];
  return { states, results, inputs, loop, budget: new Budget(sizeOf(shape)) };
}

/** The inputs that a node gathers from. */
const tablesOf = (node: Node): Node[] =>
  pick(node.inputs, node.kind === 'loop' ? node.loop.tables : node.kind === 'gather' ? [0] : []);

/** A loop for each set of element axes that some state has, or else why there can be none. */
export function candidatesFor(recurrence: Recurrence): Candidate[] | string {
  const { initial, captures, history, active = [] } = recurrence;
  const slices = (history?.over ?? []).map(({ shape, dtype }) => ({
    shape: shape.slice(1),
    dtype,
  }));
  const variables = [{ shape: [], dtype: 'int32' } as const, ...initial, ...slices].map(variable);
  const [round, ...state] = variables;
  const next = recurrence.step(state, round, captures);
  const condition = recurrence.condition?.(state, round, captures);
  const roots = condition ? [...next, condition] : next;
  if (roots.some(({ dynamic }) => dynamic))
    return 'its step has a part that is evaluated in stages';

  const closed = close(variables, roots);
  const elements = findElements({
    state: closed.variables.slice(1, 1 + initial.length),
    next: closed.roots.slice(0, initial.length),
    condition: closed.roots[initial.length],
    active,
  });
  if (typeof elements === 'string') return elements;

  const axisSets = elements.state.map((axes) =>
    range(elements.shape.length).filter((n) => axes.includes(n)),
  );
  const candidates = [...new Map(axisSets.map((kept) => [`${kept}`, kept])).values()].map((kept) =>
    candidateFor(recurrence, { variables, next, condition }, elements, kept),
  );
  return candidates.find((each) => typeof each === 'string') ?? (candidates as Candidate[]);
}

/** The result for each state. `inSlices` gives the same by other means. */
export function kernelResults(
  recurrence: Recurrence,
  candidates: readonly Candidate[],
  inSlices: () => Node[],
  isSlice: boolean,
): Node[] {
  const types = resultsOf(recurrence);
  const nodes: Node[] = [];
  for (const { states, results, inputs, loop: fields, budget } of candidates) {
    const { demand, history } = fields;
    const fixed = history ? budget.roundsIn(demand) : isSlice ? demand.rounds : undefined;
    const ration = budget.ration(demand, fixed);
    const key = `${fields.key}${[...ration.limits.values()]}`;
    const loop = { ...fields, key, ration, inSlices: () => pick(inSlices(), states) };
    for (const state of results)
      nodes[state] = makeNode(
        { kind: 'loop', loop, part: states.indexOf(state), ...types[state] },
        inputs,
      );
  }
  return nodes;
}
