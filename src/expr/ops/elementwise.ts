import { select } from '../../ir/value.js';
import { holds, isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import { broadcastShapes, range, sameShape, sizeOf } from '../../tensor/shape.js';
import { rows, type RowName } from '../elementwise/index.js';
import type { Row } from '../elementwise/row.js';
import { constant, constantArray, weakNumbers } from '../leaves.js';
import type { Node, NumberMap, Operation } from '../node.js';
import {
  applied,
  cast,
  castNumbers,
  checkInteger,
  commonDType,
  dtypeError,
  floatDType,
  widened,
} from '../promotion.js';
import { compareParts, splitIfMixed } from './mixed.js';

export type Term = Node | number;

export const asNode = (term: Term): Node => (typeof term === 'number' ? weakNumbers([term]) : term);
/** Whether a node is JavaScript numbers, on which operations are folded at full precision. */
export const isNumbers = (node: Node): boolean => !!node.weak && !node.retyped;
export const numberIn = (node: Node): number | undefined =>
  node.kind === 'constant' ? node.weak?.[0] : undefined;

const operations = Object.fromEntries(
  Object.entries(rows).map(([name, row]): [string, Operation] => [name, { name, ...row }]),
);

function fold(name: RowName, { fold: compute }: Row, operands: Node[]): Node | undefined {
  if (!compute || !operands.every(isNumbers)) return undefined;
  const shape = broadcastShapes(
    name,
    operands.map((node) => node.shape),
  );
  if (!operands.every((node) => node.shape.length === 0 || sameShape(node.shape, shape))) return;
  // What division by zero gives depends on the dtype.
  if ((name === 'mod' || name === 'floorDiv') && operands[1].weak!.includes(0)) return undefined;
  const results = range(sizeOf(shape)).map((i) =>
    compute(...operands.map(({ weak }) => weak![i] ?? weak![0])),
  );
  const values = results.map(Number);
  if (typeof compute(0, 1) === 'number') return weakNumbers(values, shape);
  return shape.length
    ? constantArray({ values, shape, dtype: 'bool' }, 'bool')
    : constant(values[0], 'bool');
}

/** Compares integers with any JavaScript number exactly, by rounding the number to a whole one. */
function compareWithNumber(name: RowName, x: Node, number: number): Node {
  const whole = name === 'lt' || name === 'ge' ? Math.ceil(number) : Math.floor(number);
  const ordered = name !== 'eq' && name !== 'ne';
  if (holds(x.dtype, whole) && (ordered || whole === number)) {
    return op(name, x, constant(whole, x.dtype));
  }
  const compare: Row['fold'] = rows[name].fold;
  return constant(Number(compare!(rangeOf(x.dtype).min, number)), 'bool', x.shape);
}

const mirrored: Partial<Record<string, RowName>> = { lt: 'gt', le: 'ge', gt: 'lt', ge: 'le' };

function compare(name: RowName, a: Node, b: Node): Node {
  if (numberIn(a) !== undefined) return compare(mirrored[name] ?? name, b, a);
  const row: Row = rows[name];
  const integer = (node: Node): boolean => !isFloat(node.dtype);
  const number = numberIn(b);
  if (number !== undefined) {
    if (a.weak) return castNumbers(a, 'bool', (value) => Number(row.fold!(value, number)));
    if (integer(a)) return compareWithNumber(name, cast(a, widened(a.dtype)), number);
  }
  const parts = splitIfMixed(a, b);
  if (parts) return compareParts(name, parts[0], parts[1]);
  const shared = integer(a) && integer(b) ? undefined : floatDType([a, b]);
  const operands = [a, b].map((node) => cast(node, shared ?? widened(node.dtype)));
  return applied(operations[name], 'bool', operands);
}

/** Small constant exponents multiply, which is faster and exact where it can be. */
function powerByConstant(base: Node, exponent: number): Node | undefined {
  const float = isFloat(base.dtype);
  if (exponent < 0 && !float) {
    throw dtypeError('pow', `integers have no negative power (${exponent}). Cast to a float.`);
  }
  if (exponent === -1) return op('div', 1, base);
  if (exponent === 0.5) return op('sqrt', base);
  // Past the fifth power, the roundings could add up to more than 4 ULP.
  if (![2, 3, 4, 5].includes(exponent)) return undefined;
  if (exponent % 2 === 1) return op('mul', powerByConstant(base, exponent - 1)!, base);
  const root = exponent === 2 ? base : powerByConstant(base, 2)!;
  return op('mul', root, root);
}

/** A power of two has an exact reciprocal, and a product costs far less than an exact quotient. */
function quotientByConstant(dividend: Node, divisor?: number): Node | undefined {
  if (divisor === undefined) return undefined;
  const exponent = Math.round(Math.log2(Math.abs(divisor)));
  const isExact = 2 ** exponent === Math.abs(divisor) && Math.abs(exponent) <= 126;
  return isExact ? op('mul', dividend, constant(1 / divisor, dividend.dtype)) : undefined;
}

function operandDType(name: string, { rule }: Row, operands: Node[]): DType {
  if (rule === 'float') return floatDType(operands);
  const dtype = commonDType(name, operands);
  return rule === 'arithmetic' || rule === 'shift' ? widened(dtype) : dtype;
}

/** Any operation of the table, with promotion and broadcasting. */
export function op(name: RowName, ...terms: Term[]): Node {
  const row: Row = rows[name];
  const operands = terms.map(asNode);
  if (row.rule === 'bitwise' || row.rule === 'shift') {
    // A mask such as 0xff000000 is a whole number, though alone it would be a float32.
    const typed = operands.filter(({ weak }) => !weak?.every(Number.isInteger));
    for (const operand of typed)
      checkInteger(name, name === 'xor' ? 'a power is **, and operands of ^' : 'operands', operand);
  }
  const folded = fold(name, row, operands);
  if (folded) return folded;
  if (row.rule === 'compare') return compare(name, operands[0], operands[1]);

  const dtype = operandDType(name, row, operands);
  if (isFloat(dtype) && (row.rule === 'bitwise' || row.rule === 'shift')) {
    throw dtypeError(name, 'the numbers do not fit int32. Cast one of them with astype.');
  }
  const inputs = operands.map((node) => cast(node, dtype));
  const product = name === 'div' && quotientByConstant(inputs[0], numberIn(operands[1]));
  if (product) return product;
  const exponent = name === 'pow' ? numberIn(operands[1]) : undefined;
  const power = exponent !== undefined && powerByConstant(inputs[0], exponent);
  if (power) return power;
  if (name === 'not' && (dtype === 'uint8' || dtype === 'uint16')) {
    return op('xor', inputs[0], rangeOf(dtype).max);
  }
  const result = applied(operations[name], row.rule === 'test' ? 'bool' : dtype, inputs);
  if (isFloat(dtype)) return result;
  const combines = ['add', 'mul', 'and', 'or', 'xor'].includes(name);
  const isLogical = combines && operands.every((node) => node.logical || node.dtype === 'bool');
  if (!isLogical || dtype === 'bool') return result;
  const isTest = row.rule === 'bitwise' && operands.some((node) => node.logical === 'test');
  return { ...result, logical: isTest ? 'test' : 'sum' };
}

const choose: Operation = { name: 'where', cost: 1, lower: select };

/** A choice among more numbers than this is given its dtype, so that a long chain stays cheap. */
const MOST_WEAK_CHOICES = 64;

export function where(condition: Node, whenTrue: Term, whenFalse: Term): Node {
  const branches = [whenTrue, whenFalse].map(asNode);
  const test = cast(condition, 'bool');
  const made: Partial<Record<DType, Node>> = {};
  const choice = (dtype: DType, change?: NumberMap): Node =>
    applied(choose, dtype, [
      test,
      ...branches.map((branch) => (branch.weak ? castNumbers : cast)(branch, dtype, change)),
    ]);
  const retyped = (dtype: DType, change?: NumberMap): Node =>
    change ? choice(dtype, change) : (made[dtype] ??= choice(dtype));
  const node = retyped(commonDType('where', branches));
  if (!branches.every((branch) => branch.weak)) return node;
  // A choice between numbers stays weakly typed, so `cast` can give them any precision.
  const weak = branches.flatMap((branch) => branch.weak!);
  const isLongChain = weak.length > MOST_WEAK_CHOICES && branches.some((branch) => branch.retyped);
  return isLongChain ? node : { ...node, weak, retyped };
}

export function clip(x: Node, low?: Term, high?: Term): Node {
  const raised = low === undefined ? x : op('maximum', x, low);
  return high === undefined ? raised : op('minimum', raised, high);
}

/** `a - b` in `dtype`. It wraps only where it is huge. */
function integerGap(a: Node, b: Node, dtype: DType): Node {
  const [u, v] = [a, b].map((node) => cast(cast(node, widened(node.dtype)), 'uint32'));
  const gap = (high: Node, low: Node): Node => cast(op('sub', high, low), dtype);
  return where(op('lt', a, b), op('neg', gap(v, u)), gap(u, v));
}

/** `a - b` as a float. Numbers and integers are subtracted before they are rounded. */
export function difference(a: Node, b: Node, dtype: DType): Node {
  if (isNumbers(a) && isNumbers(b)) return cast(op('sub', a, b), dtype);
  if (!isFloat(a.dtype) && !isFloat(b.dtype)) return integerGap(a, b, dtype);
  return op('sub', cast(a, dtype), cast(b, dtype));
}

export function isclose(a: Node, b: Node, rtol: number, atol: number, equalNan: boolean): Node {
  const dtype = floatDType([a, b]);
  const [x, y] = [cast(a, dtype), cast(b, dtype)];
  const allowed = op('add', op('mul', op('abs', y), rtol), atol);
  let gap = op('abs', op('sub', x, y));
  const parts = splitIfMixed(a, b);
  if (parts || (!isFloat(a.dtype) && !isFloat(b.dtype))) {
    // Floats miss a small gap between large integers.
    const [[left], [right]] = parts ?? [[a], [b]];
    const rests = parts ? op('sub', parts[0][1], parts[1][1]) : 0;
    const exact = op('abs', op('add', integerGap(left, right, dtype), rests));
    gap = op('maximum', exact, op('sub', gap, 1024));
  }
  const close = op('or', op('and', op('le', gap, allowed), op('isfinite', y)), op('eq', a, b));
  return equalNan ? op('or', close, op('and', op('isnan', x), op('isnan', y))) : close;
}
