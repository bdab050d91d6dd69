// Every operation by name. Methods and formulas both go through `call`, so they cannot disagree.
import { checkDType, dtypeOf, dtypes, type TypedArray } from '../tensor/dtype.js';
import { checkCount, checkLimits, checkShape } from '../tensor/shape.js';
import { operand, operands, Options } from './arguments.js';
import { weakNumbers } from './leaves.js';
import { isNode, lift, type Node } from './node.js';
import { operations, type OperationName } from './operations.js';
import { compact, expand, nonzero } from './ops/compaction.js';
import { bincount, histogram, type Binning } from './ops/counting.js';
import { clip, isclose, op, where } from './ops/elementwise.js';
import { lookup, take, type IndexMode } from './ops/gather.js';
import { arange, random } from './ops/generators.js';
import { subscript, type Subscript } from './ops/indexing.js';
import { dot, matmul, nearest, sqdist } from './ops/products.js';
import * as reductions from './ops/reductions.js';
import { scatter } from './ops/scatter.js';
import { searchsorted, sort, unique } from './ops/sort.js';
import { topk } from './ops/topk.js';
import { broadcastTo, concat, flip, reshapeTo, stack, transpose } from './ops/views.js';
import { cast } from './promotion.js';

export interface Signature {
  /** Operands are required. A formula may give operands and options by position or by keyword. */
  readonly operands: readonly string[];
  readonly options: readonly string[];
  readonly build: (options: Options, ...operands: Node[]) => Node;
}

const table = new Map<string, Signature>();
export const signatures: ReadonlyMap<string, Signature> = table;

function define(names: string, arrays: string, options: string, build: Signature['build']): void {
  const words = (text: string): string[] => text.split(' ').filter(Boolean);
  for (const name of words(names)) {
    table.set(name, { operands: words(arrays), options: words(options), build });
  }
}

type Reduction = (x: Node, along: reductions.Over, options: Options) => Node;

function defineReduction(names: string, reduction: Reduction, more = ''): void {
  define(names, 'x', `axis keepdims ${more}`, (o, x) =>
    reduction(x, reductions.over(o.operation, x, o.get('axis'), o.flag('keepdims')), o),
  );
}

const skipsNan = (o: Options): boolean => o.operation.startsWith('nan');
const modeOf = (o: Options): IndexMode => o.choice('mode', 'raise', 'wrap', 'clip');
const countOf = (o: Options, name: string): number => checkCount(o.operation, name, o.get(name));
const optionalCount = (o: Options, name: string): number | undefined =>
  (o.get(name) ?? undefined) === undefined ? undefined : countOf(o, name);
const close = (o: Options, a: Node, b: Node): Node =>
  isclose(a, b, o.number('rtol', 1e-5), o.number('atol', 1e-8), o.flag('equalNan'));
const variance: Reduction = (x, along, o) =>
  reductions.variance(x, along, o.number('ddof', 0), skipsNan(o));

/** The bins and range of a histogram, or of one axis of a two-dimensional one. */
function binning(o: Options, axis?: number): Binning {
  const plain = (value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : (value ?? undefined);
  const forAxis = (value: unknown): unknown =>
    plain(axis !== undefined && Array.isArray(value) && value.length === 2 ? value[axis] : value);
  return { bins: forAxis(o.get('bins')) ?? 10, range: forAxis(o.get('range')) };
}

for (const [name, { arity }] of Object.entries(operations)) {
  define(name, arity === 1 ? 'x' : 'x y', '', (_, ...args) => op(name as OperationName, ...args));
}
define('where', 'condition x y', '', (_, condition, x, y) => where(condition, x, y));
define('clip', 'x', 'min max', (o, x) => clip(x, o.node('min'), o.node('max')));
define('isclose', 'x y', 'rtol atol equalNan', close);
define('astype', 'x', 'dtype', (o, x) => cast(x, checkDType('astype', o.get('dtype'))));
for (const dtype of dtypes) define(dtype, 'x', '', (_, x) => cast(x, dtype));

define('slice', 'x', 'axes', (o, x) => subscript(x, [o.get('axes') ?? []].flat(1) as Subscript[]));
define('transpose', 'x', 'axes', (o, x) => transpose(x, o.get('axes')));
define('reshape', 'x', 'shape', (o, x) => reshapeTo(x, o.get('shape')));
define('flip', 'x', 'axis', (o, x) => flip(x, o.get('axis')));
define('broadcastTo', 'x', 'shape', (o, x) =>
  broadcastTo(x, checkShape(o.operation, o.get('shape'))),
);
define('stack concat', '', 'arrays axis', (o) =>
  (o.operation === 'stack' ? stack : concat)(
    operands(o.operation, o.get('arrays')),
    o.get('axis') ?? 0,
  ),
);
define('arange', '', 'start stop step', (o) =>
  o.get('stop') === undefined
    ? arange(0, o.number('start'), o.number('step', 1))
    : arange(o.number('start', 0), o.number('stop'), o.number('step', 1)),
);
for (const name of ['uniform', 'normal'] as const) {
  define(name, '', 'shape seed counter', (o) =>
    random(name, o.get('shape'), o.number('seed'), o.node('counter') ?? weakNumbers([0])),
  );
}

define('lookup', 'table x', '', (_, from, x) => lookup(from, x));
define('take', 'x indices', 'axis mode', (o, x, at) => take(x, at, o.get('axis'), modeOf(o)));
define('compact', 'x mask', 'size', (o, x, mask) => compact(x, mask, optionalCount(o, 'size')));
define('nonzero', 'x', '', (_, x) => nonzero(x));
define('expand', 'base mask packed', '', (_, base, mask, packed) => expand(base, mask, packed));
define('scatter', 'base indices values', 'op mode', (o, base, indices, values) => {
  const update = o.choice('op', 'set', 'add', 'min', 'max');
  return scatter(base, indices, values, update === 'add' ? 'sum' : update, modeOf(o));
});

defineReduction('sum', reductions.sum);
defineReduction('prod', reductions.prod);
defineReduction('all', reductions.all);
defineReduction('any', reductions.any);
defineReduction('count', reductions.count);
defineReduction('norm', reductions.norm);
defineReduction('nansum', (x, along) => reductions.sum(reductions.replaceNan(x, 0), along));
defineReduction('nanprod', (x, along) => reductions.prod(reductions.replaceNan(x, 1), along));
defineReduction('mean nanmean', (x, along, o) => reductions.mean(x, along, skipsNan(o)));
defineReduction('var nanvar', variance, 'ddof');
defineReduction('std nanstd', (x, along, o) => op('sqrt', variance(x, along, o)), 'ddof');
defineReduction('min max argmin argmax nanmin nanmax nanargmin nanargmax', (x, along, o) =>
  reductions.extremum(o.operation, x, along),
);
define('allclose', 'x y', 'rtol atol equalNan', (o, a, b) => {
  const each = close(o, a, b);
  return reductions.all(each, reductions.over('allclose', each, null));
});
define('cumsum', 'x', 'axis exclusive', (o, x) =>
  reductions.cumulative('sum', x, o.get('axis'), o.flag('exclusive')),
);
define('cummin', 'x', 'axis', (o, x) => reductions.cumulative('min', x, o.get('axis')));
define('cummax', 'x', 'axis', (o, x) => reductions.cumulative('max', x, o.get('axis')));

define('matmul', 'a b', '', (_, a, b) => matmul(a, b));
define('dot', 'a b', 'axis keepdims', (o, a, b) => {
  if (o.get('axis') === undefined) return dot(a, b);
  const products = op('mul', a, b);
  return reductions.sum(
    products,
    reductions.over('dot', products, o.get('axis'), o.flag('keepdims')),
  );
});
define('sqdist', 'points centres', '', (_, points, centres) => sqdist(points, centres));
define('nearest', 'points centres', '', (_, points, centres) => nearest(points, centres));

define('sort argsort', 'x', 'axis', (o, x) =>
  sort(o.operation, x, o.get('axis'), { indices: o.operation === 'argsort' }),
);
define('topk argtopk', 'x', 'k axis', (o, x) =>
  topk(o.operation, x, countOf(o, 'k'), o.get('axis')),
);
define('unique', 'x', '', (_, x) => unique(x));
define('searchsorted', 'sorted x', 'side', (o, sorted, x) =>
  searchsorted(sorted, x, o.choice('side', 'left', 'right')),
);
define('bincount', 'x', 'weights length', (o, x) =>
  bincount(x, o.node('weights'), optionalCount(o, 'length')),
);
define('histogram', 'x', 'bins range', (o, x) => histogram('histogram', [x], [binning(o)]));
define('histogram2d', 'x y', 'bins range', (o, x, y) =>
  histogram('histogram2d', [x, y], [binning(o, 0), binning(o, 1)]),
);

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
  const { build, options } = table.get(name)!;
  const nodes: Node[] = [];
  // The copy keeps a deferred node safe from later changes to the caller's arrays.
  const values = mapNodes([args, options.map((option) => given[option])], (node) => {
    nodes.push(node);
    return node;
  });
  const result = lift(nodes, (known) => {
    let next = 0;
    const [arrays, settings] = mapNodes(values, () => known[next++]) as unknown[][];
    const byName = Object.fromEntries(options.map((option, i) => [option, settings[i]]));
    return build(new Options(name, byName), ...arrays.map((value) => operand(name, value)));
  });
  checkLimits(name, result.shape);
  return result;
}
