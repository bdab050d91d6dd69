// Every operation by name. Methods and formulas both go through `call`, so they cannot disagree.
import { operand } from '../expr/arguments.js';
import { isNode, lift, type Node } from '../expr/node.js';
import { dtypeOf, isFloat, type TypedArray } from '../tensor/dtype.js';
import { checkLimits } from '../tensor/shape.js';
import { counting } from './counting.js';
import { creation } from './creation.js';
import { casts, elementwise, fromRows } from './elementwise.js';
import { hasShadow, withShadows, type Arguments } from './float-literals.js';
import { indexing } from './indexing.js';
import { Options, type Declaration, type Declarations } from './operation.js';
import { ordering } from './ordering.js';
import { products } from './products.js';
import { reductions } from './reductions.js';
import { scans } from './scans.js';
import { views } from './views.js';

/** Those that are methods, of an expression or of the context. */
export const methods: Declarations = {
  ...fromRows,
  ...elementwise,
  ...views,
  ...creation,
  ...indexing,
  ...reductions,
  ...scans,
  ...products,
  ...ordering,
  ...counting,
};

/** Those that a formula can call. */
export const functions: ReadonlyMap<string, Declaration> = new Map(
  Object.entries({ ...methods, ...casts }),
);

const pointwise = { ...fromRows, ...elementwise, ...casts };
const ELEMENTWISE = { role: 'elementwise' } as const;

/** Applies `change` to each node in an argument, lists included. */
function mapNodes(value: unknown, change: (node: Node) => Node): unknown {
  if (isNode(value)) return change(value);
  if (dtypeOf(value)) return (value as TypedArray).slice();
  return Array.isArray(value) ? value.map((item) => mapNodes(item, change)) : value;
}

export function call(
  name: string,
  args: readonly unknown[],
  given: Record<string, unknown> = {},
): Node {
  const { build, padded, operands: names, options = [] } = functions.get(name)!;
  const nodes: Node[] = [];
  // The copy keeps a deferred node safe from later changes to the caller's arrays.
  const values = mapNodes([args, options.map((option) => given[option])], (node) => {
    nodes.push(node);
    return node;
  });
  const resolve = (known: readonly Node[], count?: Node): Node => {
    let next = 0;
    const [arrays, settings] = mapNodes(values, () => known[next++]) as unknown[][];
    const byName = Object.fromEntries(options.map((option, i) => [option, settings[i]]));
    names.forEach((parameter, i) => (byName[parameter] = arrays[i]));
    const run = (all: Arguments): Node => {
      const o = new Options(name, all);
      const operands = names.map((parameter) => operand(name, all[parameter]));
      const node = count ? padded!(o, count, ...operands) : build(o, ...operands);
      const logical = name in views && operands[0]?.logical;
      return logical ? { ...node, logical } : node;
    };
    return known.some(hasShadow) ? withShadows(name, byName, run) : run(byName);
  };
  const isPointwise = name in pointwise;
  // A list's shape is in none of the nodes, so whether it lines up with padding cannot be told.
  const arrays = isPointwise ? (values as unknown[][]).flat() : args;
  const hasList = arrays.some((value) => Array.isArray(value) || dtypeOf(value));
  const padding = isPointwise ? ELEMENTWISE : padded && ({ role: 'reader', resolve } as const);
  const result = lift(nodes, resolve, hasList ? undefined : padding);
  checkLimits(name, result.shape);
  // A shadow's check would find fault with the padding.
  const mayCheck = result.kind === 'deferred' && !isFloat(result.dtype) && nodes.some(hasShadow);
  return mayCheck && result.dtype !== 'bool' ? { ...result, padding: undefined } : result;
}
