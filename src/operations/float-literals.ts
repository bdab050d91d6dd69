// How each operation passes on the shadow of a number such as 2.0. See expr/ops/shadow.ts.
import { LaneworkError } from '../errors.js';
import { holdsNode, mapItems, operand, someItem } from '../expr/arguments.js';
import { rows, type RowName } from '../expr/elementwise/index.js';
import { tuple } from '../expr/lift.js';
import { isNode, type Node, type Range, type Shadow } from '../expr/node.js';
import { numberIn, op, where } from '../expr/ops/elementwise.js';
import { addend, asWhole, castMeant, compareWrapped, exactFloat } from '../expr/ops/shadow.js';
import { hasRightBits, isExact, lowBits, shadowed, shadowOf } from '../expr/ops/shadow.js';
import { cast } from '../expr/promotion.js';
import { holds, isFloat, type DType } from '../tensor/dtype.js';

/** Every argument of a call, by its keyword. */
export type Arguments = Readonly<Record<string, unknown>>;
export type Build = (given: Arguments) => Node;

const words = (text: string): Set<string> => new Set(text.split(' '));

/** The parameters that hold values, and not indices, masks or settings. */
const DATA = words('x y a b table base values packed min max prepend append fillValue');
/** These only move values about. */
const MOVING = words(
  'where slice transpose reshape flip broadcastTo take lookup compact expand stack concat',
);
/** These are right modulo 2^32 if their operands are, so a value may wrap and come back. */
const MODULAR = words(
  'add sub mul neg pow square cumsum cumprod cumulativeSum cumulativeProd diff prod scatter ' +
    'matmul dot outer vecdot cross tensordot einsum',
);
/** What these give depends on the dtype of their operand, so it becomes the float that it stands for. */
const FLOATING = words('pad fullLike ptp isin');
/** These give one of their operands. */
const CHOOSING = words('minimum maximum clip floor ceil trunc round');
/** These ask only whether their operand is zero. */
const TESTING = words('count any all nonzero logicalAnd logicalOr logicalXor logicalNot');
/** Positions, counts and casts are integers in NumPy too, whatever the data is. */
const GIVES_INTEGERS = /arg|count|nonzero|searchsorted|histogram|digitize|nearest|astype|int\d/;

/** Options and lists take their numbers plain. */
export const withPlainNumbers = (value: unknown): unknown =>
  mapItems(value, (item) => (isNode(item) && item.shadow ? (numberIn(item) ?? item) : item));

export const hasShadow = (value: unknown): boolean =>
  someItem(value, (item) => isNode(item) && item.shadow);

const markedIfInteger = (node: Node): Node =>
  isFloat(node.dtype) || node.dtype === 'bool' ? node : exactFloat(node);

/** `operand`, which keeps the shadows of a list's items. */
export function operandWithShadow(operation: string, value: unknown): Node {
  if (isNode(value) || !hasShadow(value)) return operand(operation, value);
  if (!holdsNode(withPlainNumbers(value))) {
    return exactFloat(operand(operation, withPlainNumbers(value)));
  }
  return withShadows('stack', { arrays: value }, ({ arrays }) => operand(operation, arrays));
}

/** The range of the result, where those of the operands tell it. */
function rangeAfter(name: string, shadows: readonly Shadow[]): Range | undefined {
  const ends = shadows.map(({ range }) => range && [range.min, range.max]);
  if (ends.includes(undefined)) return undefined;
  const [a, b = [0]] = ends as number[][];
  let values = ends.flat() as number[];
  if (['add', 'sub', 'mul', 'neg'].includes(name)) {
    values = a.flatMap((x) => b.map((y) => rows[name as RowName].fold!(x, y) as number));
  } else if (!MOVING.has(name) && !CHOOSING.has(name)) return undefined;
  // A compaction may pad with zeros.
  return { min: Math.min(0, ...values), max: Math.max(0, ...values) };
}

const allExact = (shadows: readonly Shadow[]): Node =>
  shadows
    .filter(({ range }) => !range)
    .reduce((all, shadow) => op('and', all, isExact(shadow)), operand('and', true));

/** Where the integer result of an elementwise operation is right, modulo 2^32. */
function isCongruent(name: string, shadows: readonly Shadow[]): Node {
  const [x, y] = shadows;
  if (name === 'pow') {
    const isWhole = op('or', op('ge', y.whole, 0), op('eq', op('abs', x.guard), 1));
    return op('and', allExact([y]), isWhole);
  }
  if (name !== 'mod' && name !== 'floorDiv') return allExact(shadows);
  const keepsLowBits = name === 'mod' && Math.log2(numberIn(y.whole) ?? NaN) % 1 === 0;
  if (keepsLowBits) return hasRightBits(x);
  return op('and', allExact(shadows), op('ne', y.whole, 0));
}

/** The arguments, with `change` applied to each operand that holds values. */
function mapData(name: string, given: Arguments, change: (value: unknown) => unknown): Arguments {
  const mapped = ([key, value]: [string, unknown]): unknown => {
    if (key === 'arrays' && Array.isArray(value)) return value.map(change);
    const isTested = key === 'condition' || key === 'mask' || (DATA.has(key) && TESTING.has(name));
    if (isTested && isNode(value) && value.shadow) return castMeant(value, 'bool');
    const isData = DATA.has(key) && (value ?? null) !== null && !(name === 'lookup' && key === 'x');
    return isData ? change(value) : withPlainNumbers(value);
  };
  return Object.fromEntries(Object.entries(given).map((entry) => [entry[0], mapped(entry)]));
}

const mayBeWrong = ({ shadow }: Node): boolean => !!shadow && !shadow.range;

/** Whether a cast to the integer `dtype` might truncate or saturate. */
const mayNotFit = (node: Node, dtype: DType): boolean =>
  node.weak ? node.weak.some((number) => !holds(dtype, number)) : isFloat(node.dtype);

/** Builds a call in which some argument has a shadow, and gives its result one if it needs it. */
export function withShadows(name: string, given: Arguments, build: Build): Node {
  const operands: Node[] = [];
  const plain = mapData(name, given, (value) => {
    operands.push(operandWithShadow(name, value));
    return withPlainNumbers(value);
  });
  if (name === 'arange') return markedIfInteger(build(plain));
  if (!operands.some(hasShadow)) return build(plain);

  const on = (pick: (node: Node, position: number) => Node): Node => {
    let next = 0;
    return build(mapData(name, given, () => pick(operands[next], next++)));
  };
  const meantAs = (dtype: DType): Node =>
    on((node) => (node.shadow ? castMeant(node, dtype) : node));
  // One float makes the result a float, and numbers are best left as they are.
  const onFloats = (track: 'real' | 'guard' | 'precise'): Node =>
    on((node, i) => (i === 0 || (node.shadow && !node.weak) ? shadowOf(node)[track] : node));

  if (FLOATING.has(name))
    return on((node, i) => (i === 0 && node.shadow ? castMeant(node, 'float32') : node));

  let result: Node;
  try {
    result = build(plain);
  } catch (error) {
    // No integer dtype holds all the operands, as in i * 1e10.
    const isPromotion = error instanceof LaneworkError && error.code === 'dtype';
    if (isPromotion && operands.length > 1) return onFloats('real');
    throw error;
  }
  const { dtype } = result;
  if (result.kind === 'tuple') {
    // Of what `unique` gives, only the values stand for floats.
    const isValues = (i: number): boolean => i === 0 || !name.startsWith('unique');
    return tuple(
      result.inputs.map((part, i) => (isValues(i) ? markedIfInteger(part) : part)),
      result.fields,
    );
  }
  if (GIVES_INTEGERS.test(name)) return result;
  if (result.weak) return exactFloat(result);

  // A scatter or an expand casts its values to the dtype of its base.
  if ('base' in given) {
    const [base, values] = operands;
    const adds = given.op === 'add';
    if (!base.shadow) {
      if (!adds || isFloat(dtype) || dtype === 'bool') return meantAs(dtype);
      return on((node) => (mayBeWrong(node) ? addend(node) : node));
    }
    if (mayNotFit(values, adds && values.weak ? 'int32' : dtype)) {
      operands[1] = asWhole(values, dtype);
      result = on((node) => node);
    }
  }
  if (name === 'and' && operands.some((node) => numberIn(node)! >= 0))
    result = on((node) => (mayBeWrong(node) ? lowBits(node) : node));

  const rule = rows[name as RowName]?.rule;
  const isElementwise = rule
    ? rule !== 'bitwise' && rule !== 'shift'
    : /^(clip|isclose)$/.test(name);
  const isModular = MOVING.has(name) || (MODULAR.has(name) && !/min|max/.test(`${given.op}`));
  // The others have been given checked operands.
  if (!isElementwise && !isModular) return markedIfInteger(result);

  if (isFloat(dtype) || dtype === 'bool') {
    if (!operands.some(mayBeWrong)) return result;
    if (isFloat(dtype)) return meantAs(dtype);
    if (operands.some((node) => node.dtype === 'float64')) return meantAs('float64');
  }
  const shadows = operands.map(shadowOf);
  const range = rangeAfter(name, shadows);
  if (range && holds(dtype, range.min) && holds(dtype, range.max)) return exactFloat(result, range);

  if (rule === 'compare' && !operands.some((node) => isFloat(node.dtype)))
    return compareWrapped(name as RowName, shadows[0], shadows[1]);
  const whole = on((_, i) => shadows[i].whole);
  const real = onFloats('real');
  if (dtype === 'bool') return where(allExact(shadows), whole, real);
  const depth = 1 + shadows.reduce((most, each) => Math.max(most, each.depth), 0);
  const tracks = { whole, real, precise: onFloats('precise'), depth };
  if (isModular && name !== 'pow') return shadowed({ ...tracks, guard: onFloats('guard') });
  // A remainder of floats is no guide to one of integers, and it cannot wrap. A quotient is near enough.
  let estimate = cast(whole, 'float32');
  if (name === 'floorDiv') estimate = op('div', shadows[0].guard, shadows[1].guard);
  else if (name !== 'mod') estimate = onFloats('guard');
  return shadowed({ ...tracks, guard: where(isCongruent(name, shadows), estimate, NaN) });
}
