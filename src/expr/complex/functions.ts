// The elementwise functions of complex numbers, from real operations on their parts.
import { weakNumbers } from '../leaves.js';
import { isComplex } from '../lift.js';
import type { Node } from '../node.js';
import { asNode, isNumbers, numberIn, op, where, type Term } from '../ops/elementwise.js';
import { applied, cast } from '../promotion.js';
import { bilinear, complex, pairsOf } from './parts.js';

/** Up to this, a constant whole exponent multiplies, as in NumPy. */
const MOST_MULTIPLIED = 100;

/** `where`, which also folds when the condition is known. */
function choose(condition: Node, whenTrue: Term, whenFalse: Term): Node {
  const [yes, no] = [whenTrue, whenFalse].map(asNode);
  if (condition.kind === 'constant' && condition.shape.length === 0)
    return condition.value ? yes : no;
  const flags = condition.kind === 'input' && condition.source.values;
  if (!flags || !isNumbers(yes) || !isNumbers(no)) return where(condition, yes, no);
  const at = ({ weak }: Node, i: number): number => weak![i] ?? weak![0];
  return weakNumbers(
    Array.from(flags, (flag, i) => at(flag ? yes : no, i)),
    condition.shape,
  );
}

/** A value that a shader compiler may not regroup with the arithmetic around it. */
const fenced = (x: Node): Node =>
  x.weak ? x : applied({ name: 'fence', cost: 0, lower: (value) => value.rounded() }, x.dtype, [x]);

const scaled = (x: Node, factor: Term): Node => fenced(op('mul', x, factor));

const isSingle = ({ weak, dtype }: Node): boolean => !weak && dtype === 'float32';
const larger = (a: Node, b: Node): Node => op('maximum', op('abs', a), op('abs', b));

/** The parts times an even power of two that brings them clear of both ends of the range, and that power. */
function inRange(a: Node, b: Node): Node[] {
  const size = larger(a, b);
  const [least, most] = isSingle(a) ? [2 ** -100, 2 ** 125] : [2 ** -960, 2 ** 1021];
  const choice = choose(op('gt', size, most), 1 / 4, choose(op('lt', size, least), 2 ** 60, 1));
  const scale = a.weak ? choice : cast(choice, a.dtype);
  return [scaled(a, scale), scaled(b, scale), scale];
}

const pairs = (...operands: Node[]): Node[][] => pairsOf(operands, true);

export function mul(z: Node, w: Node): Node {
  const product = bilinear(z, w, (a, b) => op('mul', a, b), true);
  if (isComplex(z) && isComplex(w)) return product;
  // A real factor's imaginary 0 would set the signs of zeros, which pick the side of a branch cut.
  const [[re, im], [a, b]] = pairs(product, isComplex(z) ? z : w);
  return complex(op('sub', re, op('copysign', 0, b)), op('add', im, op('copysign', 0, a)));
}

export const abs = (z: Node): Node => op('hypot', ...pairs(z)[0]);
export const angle = (z: Node): Node => op('atan2', ...pairs(z)[0].reverse());

export function conj(z: Node): Node {
  if (!isComplex(z)) return z;
  const [[re, im]] = pairs(z);
  return complex(re, op('neg', im));
}

/** Smith's method, on operands that are scaled first. */
export function div(z: Node, w: Node): Node {
  const [top, bottom] = pairs(z, w);
  if (!isComplex(w)) return complex(op('div', top[0], bottom[0]), op('div', top[1], bottom[0]));
  const [[a, b, topScale], [c, d, bottomScale]] = [top, bottom].map(([re, im]) => inRange(re, im));
  const isUpright = op('lt', op('abs', c), op('abs', d));
  // Turning both by a quarter makes the divisor's real part the larger.
  const turned = (re: Node, im: Node): Node[] => [
    choose(isUpright, im, re),
    choose(isUpright, op('neg', re), im),
  ];
  const [[u, v], [p, q]] = [turned(a, b), turned(c, d)];
  const ratio = choose(op('eq', p, 0), 0, op('div', q, p));
  const divisor = op('add', p, op('mul', q, ratio));
  const part = (sum: Node): Node =>
    op('mul', fenced(op('div', sum, divisor)), op('div', bottomScale, topScale));
  return complex(part(op('add', u, op('mul', v, ratio))), part(op('sub', v, op('mul', u, ratio))));
}

/** `size` times `factor`, where a factor of 0 gives 0 even if the size is infinite. */
const times = (size: Node, factor: Node): Node =>
  choose(op('eq', factor, 0), factor, scaled(size, factor));

/** Where exp(x) overflows, though its product with a cosine may not. It is then taken in two halves. */
const overflows = (x: Node): Node => op('gt', x, isSingle(x) ? 88 : 709);

export function exp(z: Node): Node {
  const [[a, b]] = pairs(z);
  const isLarge = overflows(a);
  const size = op('exp', choose(isLarge, op('mul', a, 0.5), a));
  const part = (name: 'cos' | 'sin'): Node =>
    choose(op('eq', a, -Infinity), 0, times(choose(isLarge, size, 1), times(size, op(name, b))));
  return complex(part('cos'), part('sin'));
}

export function log(z: Node): Node {
  const [[re, im]] = pairs(z);
  const [a, b, scale] = inRange(re, im);
  const size = op('hypot', a, b);
  // Near the unit circle the logarithm is small, and the rounding of `size` would swamp it.
  const [most, least] = [larger(a, b), op('minimum', op('abs', a), op('abs', b))];
  const excess = op(
    'add',
    op('mul', fenced(op('sub', most, 1)), op('add', most, 1)),
    op('square', least),
  );
  const isNearOne = op('lt', op('abs', op('sub', size, 1.25)), 0.5);
  const far = op(
    'sub',
    op('log', size),
    choose(op('eq', scale, 1), 0, choose(op('lt', scale, 1), Math.log(1 / 4), 60 * Math.LN2)),
  );
  return complex(choose(isNearOne, op('mul', op('log1p', excess), 0.5), far), op('atan2', im, re));
}

export function sqrt(z: Node): Node {
  const [[re, im]] = pairs(z);
  const [a, b, scale] = inRange(re, im);
  const root = op('sqrt', op('mul', op('add', op('abs', a), op('hypot', a, b)), 0.5));
  const other = choose(op('eq', root, 0), 0, op('div', op('abs', b), op('add', root, root)));
  const [major, minor] = [root, other].map((part) =>
    choose(op('isinf', im), Infinity, op('div', fenced(part), op('sqrt', scale))),
  );
  const isLeft = op('lt', re, 0);
  return complex(choose(isLeft, minor, major), op('copysign', choose(isLeft, major, minor), im));
}

function wholePower(z: Node, exponent: number): Node {
  if (exponent < 0) return div(asNode(1), wholePower(z, -exponent));
  if (exponent === 1) return z;
  const root = wholePower(z, exponent >> 1);
  return exponent % 2 ? mul(mul(root, root), z) : mul(root, root);
}

export function pow(z: Node, w: Node): Node {
  const constant = numberIn(w);
  if (constant === 0.5) return sqrt(z);
  if (constant && Number.isInteger(constant) && Math.abs(constant) <= MOST_MULTIPLIED)
    return wholePower(z, constant);
  const [[a, b], [c, d]] = pairs(z, w);
  const usual = exp(mul(complex(c, d), log(complex(a, b))));
  const [isZero, isToZero] = [larger(a, b), larger(c, d)].map((size) => op('eq', size, 0));
  const ofZero = choose(op('gt', c, 0), 0, NaN);
  const [re, im] = usual.inputs.map((part, i) =>
    choose(isToZero, 1 - i, choose(isZero, ofZero, part)),
  );
  return complex(re, im);
}

/** The sine, the cosine and their hyperbolic forms, told apart by name. */
export function sinusoid(name: string, z: Node): Node {
  const [[a, b]] = pairs(z);
  const isHyperbolic = name.endsWith('h');
  const [turn, growth] = isHyperbolic ? [b, a] : [a, b];
  const isLarge = overflows(op('abs', growth));
  const reduced = choose(isLarge, op('mul', growth, 0.5), growth);
  // There, each of these at half the argument is half of the square root of exp.
  const rest = choose(isLarge, op('mul', op('cosh', reduced), 2), 1);
  const term = (hyperbolic: 'sinh' | 'cosh', circular: 'sin' | 'cos'): Node =>
    times(rest, times(op(hyperbolic, reduced), op(circular, turn)));
  if (name.startsWith('cos')) {
    const im = term('sinh', 'sin');
    return complex(term('cosh', 'cos'), isHyperbolic ? im : op('neg', im));
  }
  const parts = [term('cosh', 'sin'), term('sinh', 'cos')];
  return isHyperbolic ? complex(parts[1], parts[0]) : complex(parts[0], parts[1]);
}

/** `z / abs(z)`, and 0 for 0. */
export function sign(z: Node): Node {
  const [[re, im]] = pairs(z);
  const [a, b] = inRange(re, im);
  const size = op('hypot', a, b);
  const unit = (part: Node): Node =>
    choose(
      op('eq', size, 0),
      0,
      choose(op('isinf', part), op('sign', part), op('div', part, size)),
    );
  return complex(unit(a), unit(b));
}
