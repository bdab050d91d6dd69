// A user's step is called on deferred variables, so each operation in it leaves a node that can build
// it again. That record is played on other nodes when the loop is lowered, or when it runs.
import { inOrder, isNode, makeNode, type Node } from '../expr/node.js';
import { cast } from '../expr/promotion.js';
import { shapeError } from '../tensor/shape.js';
import type { Result } from './recurrence.js';

export const usedOutside = (name: string): Error =>
  shapeError(
    'loop',
    `${name} is a variable of a loop's step, and has no value outside it. ` +
      'Return what you need as a state, and use the results of the loop.',
  );

export function placeholder(name: string, { shape, dtype }: Result): Node {
  const resolve = (): never => {
    throw usedOutside(name);
  };
  return makeNode({ kind: 'deferred', shape, dtype, resolve, variable: name });
}

/** The nodes that depend on `variables`, inputs first, and the others that those or the roots are. */
export function splitAt(
  variables: readonly Node[],
  roots: readonly Node[],
  inputsOf?: (node: Node) => readonly Node[],
): { body: Node[]; captures: Node[] } {
  const inside = new Set(variables);
  for (const node of inOrder(roots, inputsOf))
    if (node.inputs.some((input) => inside.has(input))) inside.add(node);
  const body = [...inside].slice(variables.length);
  const used = [...body.flatMap((node) => node.inputs), ...roots];
  return { body, captures: [...new Set(used.filter((node) => !inside.has(node)))] };
}

function rebuilt(node: Node, inputs: readonly Node[]): Node {
  if (node.kind === 'deferred' && !inputs.some((input) => input.dynamic)) {
    const answer = node.resolve(inputs);
    if (isNode(answer)) return node.retyped ? answer : cast(answer, node.dtype);
  }
  return makeNode({ ...node }, inputs);
}

export class Tape {
  readonly captures: readonly Node[];
  private readonly body: readonly Node[];

  constructor(
    private readonly variables: readonly Node[],
    roots: readonly Node[],
  ) {
    const split = splitAt(variables, roots, ({ dynamic, inputs }) => (dynamic ? inputs : []));
    [this.body, this.captures] = [split.body, split.captures];
  }

  /** Some of the roots, on other variables and captures. What needs data stays deferred. */
  play(roots: readonly Node[], variables: readonly Node[], captures: readonly Node[]): Node[] {
    const played = new Map<Node, Node>();
    this.variables.forEach((node, i) => played.set(node, variables[i]));
    this.captures.forEach((node, i) => played.set(node, captures[i]));
    const needed = new Set(inOrder(roots, (node) => (played.has(node) ? [] : node.inputs)));
    const known = (node: Node): Node => played.get(node)!;
    for (const node of this.body)
      if (needed.has(node)) played.set(node, rebuilt(node, node.inputs.map(known)));
    return roots.map(known);
  }
}
