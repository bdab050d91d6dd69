// The scalar language that both back ends lower. A program describes one element at (row, col);
// a back end runs it for four neighbouring columns at a time.
import type { DType } from '../tensor/dtype.js';

export type ScalarType = 'f32' | 'f64' | 'i32' | 'u32' | 'bool';

/** Narrow integers compute as i32. */
export function scalarType(dtype: DType): ScalarType {
  const wide = { float32: 'f32', float64: 'f64', uint32: 'u32', bool: 'bool' } as const;
  return wide[dtype as keyof typeof wide] ?? 'i32';
}

export const isFloatType = (type: ScalarType): boolean => type === 'f32' || type === 'f64';

/** How often a value changes, which decides how far it can be hoisted out of loops. */
export const Varies = { never: 0, byRow: 1, byLane: 2 } as const;

/** Elements of a bound buffer, one for each lane. */
export interface Location {
  readonly binding: number;
  /** `unit`: address + col. `strided`: address + col * stride. `indexed`: address alone. */
  readonly kind: 'unit' | 'strided' | 'indexed';
  readonly address: Value;
  readonly stride?: Value;
  /** The four lanes are one aligned vector, all of which may be touched. */
  readonly aligned?: boolean;
  /** In place of `stride`, for short records: field `field` of records of `width` from `address` on. */
  readonly record?: { readonly width: number; readonly field: number };
}

/** A named function in the IR, shared by both back ends. */
export interface Routine {
  readonly name: string;
  readonly body: (...args: Value[]) => Value;
}

export type Op =
  // Leaves. `param` is a word of the dispatch's parameters; `input` comes from the algorithm.
  | 'const'
  | 'param'
  | 'input'
  | 'row'
  | 'col'
  | 'load'
  // window(cell) reads the workgroup memory of a tiled map. Only the GPU has it.
  | 'window'
  | 'call'
  // check(value, ok, badValue, bound) is `value`, and raises its fault where `ok` is false.
  | 'check'
  // after(other, value) is `value`, once the checks in `other` have run.
  | 'after'
  // A loop, one of its variables, and a variable's last value. See loop.ts.
  | 'loop'
  | 'carried'
  | 'last'
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'neg'
  | 'abs'
  | 'sqrt'
  | 'floor'
  | 'ceil'
  | 'trunc'
  | 'nearest'
  | 'min'
  | 'max'
  | 'atMost'
  | 'atLeast'
  | 'mulAdd'
  | 'mulHigh'
  | 'divideByKnown'
  | 'fmod'
  | 'and'
  | 'or'
  | 'xor'
  | 'not'
  | 'shl'
  | 'shr'
  | 'lt'
  | 'le'
  | 'eq'
  | 'select'
  | 'unlikely'
  | 'shortcut'
  | 'convert'
  | 'bitcast'
  | 'rounded'
  // A second kind of `rounded`, which a compiler cannot prove equal to the first. Only the GPU has it.
  | 'distinct'
  | 'highWord'
  | 'lowWord'
  | 'fromWords';

/** A number stands for a constant of the other operand's type. */
export type Operand = Value | number;

/** Variable `index` of the loop at nesting `level`. Variable 0 is the round. */
export interface Carried {
  readonly name: string;
  readonly level: number;
  readonly index: number;
}

type Detail =
  number | Pick<Location, 'binding' | 'kind' | 'aligned' | 'record'> | Routine | Carried;

export class Value {
  readonly varies: number;
  /** Whether computing it can raise a fault. */
  readonly checks: boolean;
  /** A bit for each level of loop in whose rounds it changes. */
  readonly loops: number;

  constructor(
    readonly op: Op,
    readonly type: ScalarType,
    readonly args: readonly Value[] = [],
    readonly detail?: Detail,
  ) {
    this.checks = op === 'check' || args.some((arg) => arg.checks);
    const walksColumns = op === 'load' && (detail as Location).kind !== 'indexed';
    const isState = op === 'loop' || (op === 'carried' && (detail as Carried).index > 0);
    if (op === 'col' || op === 'input' || walksColumns || isState) this.varies = Varies.byLane;
    else if (op === 'row') this.varies = Varies.byRow;
    else this.varies = Math.max(Varies.never, ...args.map((arg) => arg.varies));

    this.loops = args.reduce((bits, arg) => bits | arg.loops, 0);
    if (op === 'carried') this.loops = 1 << (detail as Carried).level;
    if (op === 'loop') this.loops &= ~(1 << (detail as number));
  }

  /** This value, once the checks in `other` have run. */
  after(other: Value): Value {
    return other.checks ? new Value('after', this.type, [other, this]) : this;
  }

  like(operand: Operand): Value {
    return typeof operand === 'number' ? literal(operand, this.type) : operand;
  }

  apply(op: Op, ...others: Operand[]): Value {
    return new Value(op, this.type, [this, ...others.map((other) => this.like(other))]);
  }

  add(other: Operand): Value {
    return this.apply('add', other);
  }
  /** An `add` within a reduction, whose order is free and which may fuse with a product. */
  accumulate(term: Value): Value {
    return new Value('add', this.type, [this, term], 1);
  }
  sub(other: Operand): Value {
    return this.apply('sub', other);
  }
  mul(other: Operand): Value {
    return this.apply('mul', other);
  }
  /** For floats, where a quotient that is exact comes out exact, and for u32 by any divisor but 0. */
  div(other: Operand): Value {
    return this.apply('div', other);
  }
  /** The adapter's own float division: good to 2.5 ULP, for a divisor between 2^-126 and 2^126. */
  roughDiv(other: Value): Value {
    return new Value('div', this.type, [this, other], 1);
  }
  /** this * factor + addend, with one rounding or two. */
  mulAdd(factor: Operand, addend: Operand): Value {
    return this.apply('mulAdd', factor, addend);
  }
  /** The upper word of a u32 product. */
  mulHigh(other: Operand): Value {
    return this.apply('mulHigh', other);
  }
  neg(): Value {
    return this.apply('neg');
  }
  abs(): Value {
    return this.apply('abs');
  }
  sqrt(): Value {
    return this.apply('sqrt');
  }
  /** A NaN on either side gives NaN. */
  min(other: Operand): Value {
    return this.apply('min', other);
  }
  max(other: Operand): Value {
    return this.apply('max', other);
  }
  /** Cheaper than `min`: it keeps this value unless the bound is less. */
  atMost(bound: Operand): Value {
    return this.apply(isFloatType(this.type) ? 'atMost' : 'min', bound);
  }
  atLeast(bound: Operand): Value {
    return this.apply(isFloatType(this.type) ? 'atLeast' : 'max', bound);
  }
  and(other: Operand): Value {
    return this.apply('and', other);
  }
  or(other: Operand): Value {
    return this.apply('or', other);
  }
  xor(other: Operand): Value {
    return this.apply('xor', other);
  }
  not(): Value {
    return this.apply('not');
  }
  /** Counts are taken modulo 32. */
  shl(count: Operand): Value {
    return this.apply('shl', count);
  }
  shr(count: Operand): Value {
    return this.apply('shr', count);
  }
  lt(other: Operand): Value {
    return new Value('lt', 'bool', [this, this.like(other)]);
  }
  le(other: Operand): Value {
    return new Value('le', 'bool', [this, this.like(other)]);
  }
  eq(other: Operand): Value {
    return new Value('eq', 'bool', [this, this.like(other)]);
  }
  gt(other: Operand): Value {
    return this.like(other).lt(this);
  }
  ge(other: Operand): Value {
    return this.like(other).le(this);
  }
  ne(other: Operand): Value {
    return this.eq(other).not();
  }
  isNan(): Value {
    return this.ne(this);
  }
  /** By value. Float to integer truncates and saturates, and NaN gives 0. */
  convert(type: ScalarType): Value {
    if (type === this.type) return this;
    if (type === 'bool') return this.ne(0);
    if (this.type === 'bool') return select(this, literal(1, type), 0);
    if (!isFloatType(type) && !isFloatType(this.type)) return this.bitcast(type);
    return new Value('convert', type, [this]);
  }
  /** Between the 32-bit types. */
  bitcast(type: ScalarType): Value {
    return type === this.type ? this : new Value('bitcast', type, [this]);
  }
  /**
   * An optimisation barrier that forces rounding: a shader compiler may not reassociate across it.
   */
  rounded(): Value {
    return this.apply('rounded');
  }
}

export function literal(value: number, type: ScalarType): Value {
  return new Value('const', type, [], value);
}

export function input(position: number, type: ScalarType): Value {
  return new Value('input', type, [], position);
}

/** One of the two branches must be a Value, to give the type. */
export function select(condition: Value, whenTrue: Operand, whenFalse: Operand): Value {
  const typed = (typeof whenTrue === 'number' ? whenFalse : whenTrue) as Value;
  return new Value('select', typed.type, [condition, typed.like(whenTrue), typed.like(whenFalse)]);
}

/** A `select` that computes `slow` only when some lane needs it. */
export function unlikely(condition: Value, slow: Value, usual: Value): Value {
  return new Value('unlikely', usual.type, [condition, slow, usual]);
}

/** An `unlikely` whose `exact` side is valid for every input. Only wasm takes the `quick` path. */
export function fastPath(fails: Value, exact: Value, quick: Value): Value {
  return new Value('unlikely', exact.type, [fails, exact, quick], 1);
}

/** A `fastPath` that some inputs always miss, so `exact` stays in the hot loop. Both give the same bits. */
export function shortcut(fails: Value, exact: Value, quick: Value): Value {
  return new Value('shortcut', exact.type, [fails, exact, quick]);
}

const WALKS = 2;

/**
 * `start + column`, as an address. `start` is the same in every lane, and `column` rises by at most 1
 * from lane to lane. So if the ends of a run are as far apart as their lanes, all of it is contiguous.
 */
export function walk(start: Value, column: Value): Value {
  return new Value('add', 'i32', [start, column], WALKS);
}

export const isWalk = ({ op, detail }: Value): boolean => op === 'add' && detail === WALKS;

/** Makes `body` a named function: a real one in WGSL, and inlined in wasm. */
export function routine(name: string, body: Routine['body']): Routine['body'] {
  const detail = { name, body };
  return (...args) => new Value('call', args[0].type, args, detail);
}

export function load(location: Location, type: ScalarType): Value {
  const { address, stride, ...detail } = location;
  return new Value('load', type, stride ? [address, stride] : [address], detail);
}

export function locationOf({ args, detail }: Value): Location {
  return { ...(detail as Location), address: args[0], stride: args[1] };
}

/** Everything about a value but its arguments, as text. */
export function signatureOf({ op, type, detail }: Value): string {
  if (typeof detail !== 'object') return `${op}.${type}.${Object.is(detail, -0) ? '-0' : detail}`;
  if ('name' in detail) return `${detail.name}.${type}`;
  const { kind, binding, aligned, record } = detail;
  return `${kind}.${type}.${binding}${aligned ? 'a' : ''}${record ? `.${record.field}/${record.width}` : ''}`;
}
