// Every operation by name. Methods and formulas both go through `call`, so they cannot disagree.
import { operand, someItem, takenApart } from '../expr/arguments.js';
import { special } from '../expr/elementwise/special.js';
import { isComplex, leavesOf, lift } from '../expr/lift.js';
import { isNode, type Node } from '../expr/node.js';
import { dtypeOf, isFloat } from '../tensor/dtype.js';
import { checkLimits, MAX_UNSTORED } from '../tensor/shape.js';
import { withComplex } from './complex-rules.js';
import { complexParts } from './complex.js';
import { composed } from './composed.js';
import { contractions } from './contractions.js';
import { counting } from './counting.js';
import { creation } from './creation.js';
import { casts, elementwise, fromRows } from './elementwise.js';
import { hasShadow, withShadows, type Arguments } from './float-literals.js';
import { indexing } from './indexing.js';
import { filledWith, making } from './making.js';
import { Options, type Declaration, type Declarations } from './operation.js';
import { ordering } from './ordering.js';
import { products } from './products.js';
import { rearranging } from './rearranging.js';
import { reductions } from './reductions.js';
import { scans } from './scans.js';
import { sets } from './sets.js';
import { statistics } from './statistics.js';
import { views } from './views.js';

const first = {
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

/** Those that are methods, of an expression or of the context. */
export const methods: Declarations = {
  ...first,
  ...composed,
  ...rearranging,
  ...making,
  ...statistics,
  ...contractions,
  ...sets,
  ...complexParts,
};

/** Those that a formula can call. The method `zeros` makes a tensor, so it is not declared. */
export const functions: ReadonlyMap<string, Declaration> = new Map(
  Object.entries({ ...methods, ...casts, zeros: filledWith(0) }),
);

/**
 * Whether the first release had this function. A formula written for it may use any other name for a
 * variable, and must not come to be read as a call.
 */
export const isOriginal = (name: string): boolean =>
  (name in first && !(name in special)) ||
  name.startsWith('logical') ||
  (name in casts && !name.startsWith('complex'));

const pointwise = { ...fromRows, ...elementwise, ...composed, ...casts };
/** These need not store their operands or their results, which may therefore be larger. */
const fusing = new Set([
  ...[pointwise, views, reductions, contractions, complexParts].flatMap(Object.keys),
  ...['matmul', 'dot', 'sqdist', 'take', 'lookup', 'stack', 'average', 'ptp', 'tril', 'triu'],
  ...['moveaxis', 'swapaxes', 'squeeze', 'expandDims', 'unstack', 'meshgrid', 'broadcastArrays'],
]);
const ELEMENTWISE = { role: 'elementwise' } as const;

export function call(
  name: string,
  args: readonly unknown[],
  given: Record<string, unknown> = {},
): Node {
  const declaration = functions.get(name)!;
  const isPlain =
    !needsCare(args) && !declaration.options?.some((option) => needsCare(given[option]));
  const result = isPlain ? built(name, declaration, args, given) : callWithCare(name, args, given);
  const most = fusing.has(name) ? MAX_UNSTORED : undefined;
  if (result.kind !== 'tuple') checkLimits(name, result.shape, most);
  else for (const { shape } of leavesOf(result)) checkLimits(name, shape, most);
  return result;
}

/** Whether an argument holds a node that is not yet known, has a shadow or is complex, or an array that may change. */
const needsCare = (value: unknown): boolean =>
  someItem(value, (item) =>
    isNode(item) ? item.dynamic || item.shadow || isComplex(item) : ArrayBuffer.isView(item),
  );

/** With a `count`, the last operand is padded past that many rows. */
function built(
  name: string,
  { build, padded }: Declaration,
  args: readonly unknown[],
  given: Arguments,
  count?: Node,
): Node {
  const o = new Options(name, given);
  const operands = args.map((value) => operand(name, value));
  if (!fusing.has(name)) for (const { shape } of operands) checkLimits(name, shape);
  const node = count ? padded!(o, count, ...operands) : build(o, ...operands);
  const logical = operands[0]?.logical;
  const keepsValues = name in views || (name in rearranging && node.kind !== 'tuple');
  return logical && keepsValues ? { ...node, logical } : node;
}

function callWithCare(name: string, args: readonly unknown[], given: Arguments): Node {
  const declaration = functions.get(name)!;
  const { padded, operands: names, options = [] } = declaration;
  const values = [args, options.map((option) => given[option])];
  const [nodes, rebuilt] = takenApart(values);
  const resolve = (known: readonly Node[], count?: Node): Node => {
    const [arrays, settings] = rebuilt(known) as unknown[][];
    const byName = Object.fromEntries(options.map((option, i) => [option, settings[i]]));
    names.forEach((parameter, i) => (byName[parameter] = arrays[i]));
    const run = (all: Arguments): Node =>
      built(
        name,
        declaration,
        names.map((parameter) => all[parameter]),
        all,
        count,
      );
    if (known.some(isComplex)) return withComplex(name, byName, run);
    return known.some(hasShadow) ? withShadows(name, byName, run) : run(byName);
  };
  const isPointwise = name in pointwise;
  // A list's shape is in none of the nodes, so whether it lines up with padding cannot be told.
  const arrays = isPointwise ? values.flat() : args;
  const hasList = arrays.some((value) => Array.isArray(value) || dtypeOf(value));
  const padding = isPointwise ? ELEMENTWISE : padded && ({ role: 'reader', resolve } as const);
  const result = lift(nodes, resolve, hasList ? undefined : padding);
  // A shadow's check would find fault with the padding.
  const mayCheck = result.kind === 'deferred' && !isFloat(result.dtype) && nodes.some(hasShadow);
  return mayCheck && result.dtype !== 'bool' ? { ...result, padding: undefined } : result;
}
