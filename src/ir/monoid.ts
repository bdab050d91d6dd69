// The ways to combine partial results. Reductions and scans on both back ends are written against
// these, so each rule for NaN, ties and overflow is defined once.
import type { Program } from './program.js';
import { input, isFloatType, literal, select, type ScalarType, type Value } from './value.js';

export type MonoidName =
  'sum' | 'prod' | 'complex prod' | 'wideSum' | 'min' | 'max' | 'nanmin' | 'nanmax';

export interface Monoid {
  readonly name: string;
  /** The state is a tuple of these. */
  readonly types: readonly ScalarType[];
  readonly identity: readonly Value[];
  /** Associative and commutative, up to rounding. */
  readonly combine: (a: readonly Value[], b: readonly Value[]) => Value[];
  /** For a value with its index: a cheaper `combine`, where `a` is an element and `b` is no earlier. */
  readonly append?: Monoid['combine'];
}

const NO_INDEX = 2 ** 31 - 1;

function worstValue(type: ScalarType, isMin: boolean): number {
  if (isFloatType(type)) return isMin ? Infinity : -Infinity;
  if (type === 'u32') return isMin ? 2 ** 32 - 1 : 0;
  return isMin ? 2 ** 31 - 1 : -(2 ** 31);
}

/** The state is the value alone, or the value and the first index that has it. */
function extremum(name: MonoidName, types: readonly ScalarType[]): Monoid {
  const isMin = name.endsWith('min');
  const float = isFloatType(types[0]);
  const skipsNan = float && name.startsWith('nan');
  const worst = literal(skipsNan ? NaN : worstValue(types[0], isMin), types[0]);
  const beats = (a: Value, b: Value): Value => {
    if (!float) return isMin ? a.lt(b) : a.gt(b);
    const beatsOrNan = (isMin ? b.le(a) : b.ge(a)).not();
    return beatsOrNan.and(skipsNan ? a.eq(a) : b.eq(b));
  };
  if (types.length === 1) {
    const better = (a: Value, b: Value): Value =>
      skipsNan ? select(beats(b, a), b, a) : isMin ? a.min(b) : a.max(b);
    return { name, types, identity: [worst], combine: ([a], [b]) => [better(a, b)] };
  }
  const takeIf = (wins: Value, a: readonly Value[], b: readonly Value[]): Value[] =>
    a.map((field, i) => select(wins, b[i], field));
  return {
    name,
    types,
    identity: [worst, literal(NO_INDEX, 'i32')],
    combine: (a, b) =>
      takeIf(beats(b[0], a[0]).or(b[1].lt(a[1]).and(beats(a[0], b[0]).not())), a, b),
    append: (a, b) => takeIf(beats(b[0], a[0]), a, b),
  };
}

export function monoid(name: MonoidName, types: readonly ScalarType[]): Monoid {
  const each = (start: number, combine: Monoid['combine']): Monoid => ({
    name,
    types,
    identity: types.map((type) => literal(start, type)),
    combine,
  });
  switch (name) {
    case 'sum':
      return each(0, (a, b) => a.map((value, i) => value.add(b[i])));
    case 'prod':
      return each(1, ([a], [b]) => [a.mul(b)]);
    case 'complex prod':
      return {
        name,
        types,
        identity: [1, 0].map((part) => literal(part, types[0])),
        combine: ([a, b], [c, d]) => [a.mul(c).sub(b.mul(d)), a.mul(d).add(b.mul(c))],
      };
    // A 64-bit total as (low u32, high i32).
    case 'wideSum':
      return each(0, ([aLow, aHigh], [bLow, bHigh]) => {
        const low = aLow.add(bLow);
        return [low, aHigh.add(bHigh).add(low.lt(aLow).convert('i32'))];
      });
    default:
      return extremum(name, types);
  }
}

/** `combine` as a program, whose inputs are the fields of one state and then of the other. */
export function combineProgram({ types, combine }: Monoid): Program {
  const [a, b] = [0, types.length].map((first) => types.map((type, i) => input(first + i, type)));
  return { results: combine(a, b), stores: [] };
}

/** Combines only values of equal key. Over ascending keys, this gives a segmented scan. */
export function keyed(inner: Monoid): Monoid {
  return {
    name: `keyed ${inner.name}`,
    types: [inner.types[0], 'i32'],
    identity: [inner.identity[0], literal(-1, 'i32')],
    combine: ([a, aKey], [b, bKey]) => [
      select(aKey.eq(bKey), inner.combine([a], [b])[0], select(aKey.lt(bKey), b, a)),
      aKey.max(bKey),
    ],
  };
}

/** Whether the order of combination shows in the result's rounding. */
export const isFloatSum = ({ name, types }: Monoid): boolean =>
  isFloatType(types[0]) && name.endsWith('sum');

/** A float sum whose additions a shader compiler cannot regroup. */
export function fencedSum(types: readonly ScalarType[]): Monoid {
  const sum = monoid('sum', types);
  const combine: Monoid['combine'] = (a, b) =>
    sum.combine(a, b).map((field) => (isFloatType(field.type) ? field.rounded() : field));
  return { ...sum, name: 'fenced sum', combine };
}

/** Whether its scans take care never to fall. See src/plan/scans.ts. */
export const isMonotone = ({ name }: Monoid): boolean => name === 'fenced sum';
