// The IR's operations as wasm SIMD.
import { isFloatType, Varies, type ScalarType, type Value } from '../../src/ir/value.js';
import type { FunctionBuilder } from '../wasm/function.js';
import { f32x4, f64x2, i32, i32x4, i64x2, v128 } from '../wasm/instructions.js';
import type { Code, Instruction } from '../wasm/instructions.js';
import { blend, LANES, pickWords, splatConstant, type Lanes } from './lanes.js';

const [single, double, integer] = [f32x4, f64x2, i32x4].map(
  (family) => ({ ...v128, ...family }) as unknown as Record<string, Instruction>,
);

/** The instruction for `name` on lanes of `type`. */
export function instructionFor(name: string, type: ScalarType): Instruction {
  const family = type === 'f32' ? single : type === 'f64' ? double : integer;
  return (type === 'u32' && family[`${name}U`]) || family[name];
}

const upperHalf = (vector: Code): Code => pickWords(vector, vector, [2, 3, 2, 3]);
export const lowWords = ([low, high]: Lanes): Code => pickWords(low, high, [0, 2, 4, 6]);
const highWords = ([low, high]: Lanes): Code => pickWords(low, high, [1, 3, 5, 7]);

function convert(lanes: Lanes, from: ScalarType, to: ScalarType): Lanes {
  if (from === to) return lanes;
  const name = from === 'u32' ? 'fromI32U' : `from${from.toUpperCase()}`;
  const instruction = instructionFor(name, to);
  if (to === 'f64') return [instruction(lanes[0]), instruction(upperHalf(lanes[0]))];
  if (from === 'f64')
    return [pickWords(instruction(lanes[0]), instruction(lanes[1]), [0, 1, 4, 5])];
  return [instruction(lanes[0])];
}

/** The exact truncated remainder. It takes off 26 bits of the quotient at a time. */
function remainder(f: FunctionBuilder, a: Code, b: Code): Code {
  const constant = (value: number): Code => splatConstant(value, 'f64')[0];
  const choose = v128.bitselect;
  const valid = f.vector(
    v128.and(f64x2.lt(f64x2.abs(a), constant(Infinity)), f64x2.lt(constant(0), f64x2.abs(b))),
  );
  const rest = f.vector(v128.and(f64x2.abs(a), valid));
  const divisor = f.vector(choose(f64x2.abs(b), constant(1), valid));
  const step = f.vector(divisor);
  f.repeat(() => {
    const larger = f.vector(f64x2.mul(step, constant(2 ** 26)));
    const grows = f.vector(f64x2.le(larger, rest));
    f.set(step, choose(larger, step, grows));
    return v128.anyTrue(grows);
  });
  f.repeat(() => {
    const times = f.vector(f64x2.trunc(f64x2.div(rest, step)));
    const high = f.vector(v128.and(step, i32x4.of(-(2 ** 27), -1, -(2 ** 27), -1)));
    const left = f.vector(
      f64x2.sub(f64x2.sub(rest, f64x2.mul(times, high)), f64x2.mul(times, f64x2.sub(step, high))),
    );
    const restored = f64x2.add(left, v128.and(step, f64x2.lt(left, constant(0))));
    f.set(rest, choose(restored, rest, f64x2.le(step, rest)));
    const shrinks = f.vector(f64x2.lt(divisor, step));
    f.set(step, choose(f64x2.mul(step, constant(2 ** -26)), step, shrinks));
    return v128.anyTrue(shrinks);
  });
  return choose(choose(a, rest, constant(-0)), constant(NaN), valid);
}

/** Computes in f64, where every 32-bit quotient and remainder is exact. */
function inDouble(
  f: FunctionBuilder,
  type: ScalarType,
  args: Lanes[],
  compute: (a: Code, b: Code) => Code,
): Lanes {
  const [a, b] = args.map((lanes) => convert(lanes, type, 'f64').map((half) => f.vector(half)));
  return convert(
    a.map((half, i) => f.vector(compute(half, b[i]))),
    'f64',
    type,
  );
}

function shift({ op, type, args }: Value, [vector]: Lanes, [counts]: Lanes): Code {
  const name = op === 'shl' ? 'shl' : type === 'u32' ? 'shrU' : 'shr';
  const count = args[1];
  if (count.op === 'const') return i32x4[name](vector, count.detail as number);
  if (count.varies !== Varies.byLane) return i32x4[name](vector, i32x4.lane(counts, 0));
  return LANES.reduce<Code>(
    (result, lane) =>
      i32x4.withLane(result, lane, i32[name](i32x4.lane(vector, lane), i32x4.lane(counts, lane))),
    vector,
  );
}

export function multiplyAdd(type: ScalarType, fused: boolean): Instruction {
  if (fused && isFloatType(type)) return instructionFor('relaxedMulAdd', type);
  return (a, b, c) => instructionFor('add', type)(instructionFor('mul', type)(a, b), c);
}

/** `args` are locals. `fused`: the engine has a fused multiply-add. */
export function arithmetic(f: FunctionBuilder, value: Value, args: Lanes[], fused: boolean): Lanes {
  const { op, type } = value;
  const from = value.args[0].type;
  const [a, b, c] = args;
  const eachHalf = (instruction: Instruction): Lanes =>
    a.map((_, half) => instruction(...args.map((lanes) => lanes[half])));
  switch (op) {
    case 'after':
      return b;
    case 'bitcast':
    case 'rounded':
      return a;
    case 'convert':
      return convert(a, from, type);
    case 'select':
      return blend(a[0], b, c);
    case 'lt':
    case 'le':
    case 'eq': {
      const masks = eachHalf(instructionFor(op, from));
      return from === 'f64' ? [lowWords(masks)] : masks;
    }
    case 'shl':
    case 'shr':
      return [shift(value, a, b)];
    case 'mulAdd':
      return eachHalf(multiplyAdd(type, fused));
    case 'mulHigh':
      return [highWords([i64x2.mulLowU(a[0], b[0]), i64x2.mulHighU(a[0], b[0])])];
    case 'div':
      return isFloatType(type)
        ? eachHalf(instructionFor(op, type))
        : inDouble(f, type, args, f64x2.div);
    case 'fmod':
      return inDouble(f, type, args, (x, y) => remainder(f, x, y));
    case 'highWord':
      return [highWords(a)];
    case 'lowWord':
      return [lowWords(a)];
    case 'fromWords':
      return [pickWords(b[0], a[0], [0, 4, 1, 5]), pickWords(b[0], a[0], [2, 6, 3, 7])];
    default:
      return eachHalf(instructionFor(op, type));
  }
}
