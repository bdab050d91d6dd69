// How each operation takes a complex operand: by way of the same operation on real ones, where it can.
import { holdsComplex, operand, splitComplex } from '../expr/arguments.js';
import { abs, conj, div, exp, log, mul, pow } from '../expr/complex/functions.js';
import { sign, sinusoid, sqrt } from '../expr/complex/functions.js';
import { bilinear, castTo, complex, componentwise, pairsOf } from '../expr/complex/parts.js';
import { prod } from '../expr/complex/products.js';
import type { RowName } from '../expr/elementwise/index.js';
import { tuple } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { asNode, op } from '../expr/ops/elementwise.js';
import { all, over } from '../expr/ops/reductions.js';
import { exactFloat } from '../expr/ops/shadow.js';
import { cast, notReal } from '../expr/promotion.js';
import { anyDTypes } from '../tensor/dtype.js';
import { toleranceOf } from './elementwise.js';
import type { Arguments, Build } from './float-literals.js';
import { Options } from './operation.js';
import { axesOf } from './reductions.js';

/** One call that has a complex argument. */
class ComplexCall extends Options {
  /** The arguments that hold values, and so may be complex. */
  private readonly values: unknown[];

  constructor(
    name: string,
    private readonly all: Arguments,
    private readonly keys: readonly string[],
    private readonly build: Build,
  ) {
    super(name, all);
    this.values = keys.map((key) => all[key]);
  }

  get operands(): Node[] {
    return this.values.map((value) => operand(this.operation, value));
  }

  /** The operation as it is declared, with these values. */
  on(values: readonly unknown[] = this.values): Node {
    const changed = Object.fromEntries(this.keys.map((key, i) => [key, values[i]]));
    return this.build({ ...this.all, ...changed });
  }

  /** The same on the real parts, and then on the imaginary ones. */
  onParts(): Node[] {
    const keepsNumbers = /^(where|slice|transpose|reshape|flip|ravel|eq|ne)$/.test(this.operation);
    return splitComplex(this.operation, this.values, keepsNumbers).map((parts) =>
      this.on(parts as unknown[]),
    );
  }
}

type Rule = (call: ComplexCall) => Node;

const linear: Rule = (call) => {
  const [re, im] = call.onParts();
  if (re.kind !== 'tuple') return complex(re, im);
  // The second result of an average is its weights.
  const isShared = (i: number): boolean => call.operation === 'average' && i === 1;
  return tuple(re.inputs.map((part, i) => (isShared(i) ? part : complex(part, im.inputs[i]))));
};

/** The other values are cast to the dtype of the first. */
const linearInto: Rule = (call) => {
  if (holdsComplex(call.get('x') ?? call.get('base'))) return linear(call);
  throw notReal(call.operation, 'a real array can take only real values');
};

const product: Rule = (call) => {
  const [a, b] = call.operands;
  return bilinear(call.operation === 'vecdot' ? conj(a) : a, b, (...pair) => call.on(pair));
};

const testing: Rule = (call) =>
  call.on(call.operands.map((x) => castTo(call.operation, x, 'bool')));
const combining =
  (name: RowName): Rule =>
  (call) =>
    op(name, ...call.onParts());
const applying =
  (build: (...operands: Node[]) => Node): Rule =>
  (call) =>
    build(...call.operands);
const logarithm = (base: number): Rule =>
  applying((z) => componentwise([log(z)], (part) => op('div', part, Math.log(base)), true));

const closeness: Rule = (call) => {
  const [[a, b], [c, d]] = pairsOf(call.operands);
  const [gap, size] = [op('hypot', op('sub', a, c), op('sub', b, d)), op('hypot', c, d)];
  const [rtol, atol, equalNan] = toleranceOf(call);
  const isNear = op(
    'and',
    op('le', gap, op('add', op('mul', size, rtol), atol)),
    op('isfinite', size),
  );
  let close = op('or', isNear, op('and', op('eq', a, c), op('eq', b, d)));
  const hasNan = (re: Node, im: Node): Node => op('or', op('isnan', re), op('isnan', im));
  if (equalNan) close = op('or', close, op('and', hasNan(a, b), hasNan(c, d)));
  return call.operation === 'isclose' ? close : all(close, over('allclose', close, null));
};

/** Operations, the parameters in which they take complex values, and how. */
const table: [operations: string, parameters: string, rule: Rule][] = [
  [
    'slice transpose reshape flip broadcastTo take compact roll repeat tile moveaxis swapaxes ' +
      'matrixTranspose squeeze expandDims ravel split unstack rot90 diagonal diag tril triu ' +
      'takeAlongAxis round nanToNum sum mean average cumsum trace gradient',
    'x',
    linear,
  ],
  [
    'add sub neg positive',
    'x y',
    (call) => componentwise(call.operands, (...parts) => call.on(parts), true),
  ],
  ['where mix diff stack concat', 'x y prepend append arrays', linear],
  ['lookup interp', 'table fp left right', linear],
  ['pad expand scatter', 'x constantValues base packed values', linearInto],
  ['matmul dot outer cross vecdot', 'a b', product],
  ['all any count nonzero logicalAnd logicalOr logicalXor logicalNot', 'x y', testing],
  ['ne isnan isinf', 'x y', combining('or')],
  ['eq isfinite', 'x y', combining('and')],
  ['var', 'x', combining('add')],
  ['std', 'x', combining('hypot')],
  ['norm', 'x', (call) => call.on(call.operands.map(abs))],
  ['prod', 'x', (call) => prod(call.operands[0], axesOf(call, call.operands[0]))],
  ['isclose allclose', 'x y', closeness],
  ['sin cos sinh cosh', 'x', (call) => sinusoid(call.operation, call.operands[0])],
  ['square', 'x', applying((z) => mul(z, z))],
  ['reciprocal', 'x', applying((z) => div(asNode(1), z))],
  ['log2', 'x', logarithm(2)],
  ['log10', 'x', logarithm(10)],
  ...Object.entries({ abs, div, exp, log, mul, pow, sign, sqrt }).map(
    ([name, build]): [string, string, Rule] => [name, 'x y', applying(build)],
  ),
  // These know of complex arrays themselves.
  [
    `astype ${anyDTypes.join(' ')} real imag conj angle full fullLike zerosLike onesLike linspace ` +
      'permutation broadcastArrays tensordot einsum cumprod cumulativeSum cumulativeProd',
    'x a b arrays fillValue start stop',
    (call) => call.on(),
  ],
];

const ORDERING = /min|max|sort|top|median|quantile|percentile|unique|clip|ptp|digitize|^[lg][te]$/;

/** Builds a call in which some argument is complex. */
export function withComplex(name: string, given: Arguments, build: Build): Node {
  if (ORDERING.test(name) || /min|max/.test(`${given.op}`))
    throw notReal(name, 'complex numbers have no order');
  const [, parameters = '', rule] = table.find(([names]) => names.split(' ').includes(name)) ?? [];
  const keys = Object.keys(given).filter((key) => parameters.split(' ').includes(key));
  const stray = Object.keys(given).find((key) => holdsComplex(given[key]) && !keys.includes(key));
  if (stray) throw notReal(name, `${stray} must be real`);
  const result = rule!(new ComplexCall(name, given, keys, build));
  // A number such as abs(3 + 4j) is a float, even if it is whole.
  return result.weak
    ? exactFloat({ ...cast(result, 'float32'), weak: result.weak, retyped: result.retyped })
    : result;
}
