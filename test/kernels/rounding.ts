// Float programs whose answers a shader compiler's algebra, or an approximate division, would change.
// The oracle rounds each operation with Math.fround.
import { expectData, withTensors } from '../oracle/compare.js';
import { fill, plain, range } from '../oracle/plain.js';
import { Random } from '../oracle/sampling.js';

const { abs, floor, fround, max, min, sqrt } = Math;

/** Whether the oracle has met a subnormal, which a GPU may flush. */
let underflowed;
function f(value) {
  underflowed ||= value !== 0 && abs(value) <= 2 ** -126;
  return fround(value);
}

const awkward = [
  NaN,
  Infinity,
  -Infinity,
  0,
  -0,
  1,
  -1,
  3,
  0.1,
  -0.7,
  1e8,
  -1e8,
  1e-25,
  1e25,
  3e38,
];

/** x, y and z run through every triple of awkward values, and then through near cancellations. */
const operands = (() => {
  const random = new Random();
  const triples = awkward.flatMap((x) => awkward.flatMap((y) => awkward.map((z) => [x, y, z])));
  for (let i = 0; i < 300; i++) {
    const [x, y] = [fround(random.real(-9, 9)), fround(random.real(-9, 9))];
    triples.push([x, y, x * y], [x, x, y], [x, y, -y * (1 + 2 ** -20)]);
  }
  return range(3).map((at) => fill('float32', [triples.length], (i) => triples[i][at]));
})();

export async function expectFormula(cx, text, oracle, [xs, ys, zs] = operands) {
  const actual = await withTensors(cx, [xs, ys, zs], (x, y, z) =>
    cx.formula(`float32(${text})`, { x, y, z }).read(),
  );
  const expected = fill('float32', xs.shape, (i) => {
    underflowed = false;
    const value = f(Number(oracle(xs.data[i], ys.data[i], zs.data[i])));
    if (underflowed) actual[i] = value;
    return value;
  });
  expectData(actual, expected, { signedZero: true }, text);
}

export const identities = Object.entries({
  'x - x': (x) => x - x,
  'x + -x': (x) => x + -x,
  '(x + y) - x': (x, y) => f(x + y) - x,
  '(x + y) - (y + x)': (x, y) => f(x + y) - f(y + x),
  'abs(x * y) - abs(y * x)': (x, y) => abs(f(x * y)) - abs(f(y * x)),
  '(x + y) + z': (x, y, z) => f(x + y) + z,
  'x + 12582912 - 12582912': (x) => f(x + 12582912) - 12582912,
  '-(x + y) + x': (x, y) => -f(x + y) + x,
  'where(z > 0, x, y) - x': (x, y, z) => (z > 0 ? x : y) - x,
  'sum(stack([x, -x]), axis=0)': (x) => x + -x,
  'x - floor(x)': (x) => x - floor(x),
  'x * 0': (x) => x * 0,
  'x + 0': (x) => x + 0,
  'x * (y > 0)': (x, y) => x * Number(y > 0),
  'x + (y > 0)': (x, y) => x + Number(y > 0),
  'x / -4': (x) => x / -4,
  'x / x': (x) => x / x,
  '(x * y) / y': (x, y) => f(x * y) / y,
  '(x / y) * y': (x, y) => f(x / y) * y,
  '1 / (1 / x)': (x) => 1 / f(1 / x),
  '(x * y) * z': (x, y, z) => f(x * y) * z,
  '(x + x) * y': (x, y) => f(x + x) * y,
  'x * 1e30 * 1e-30': (x) => f(x * fround(1e30)) * fround(1e-30),
  'x * y - z': (x, y, z) => f(x * y) - z,
  'x * x - y * y': (x, y) => f(x * x) - f(y * y),
  'x * y + x * z': (x, y, z) => f(x * y) + f(x * z),
  'x + z * (y - x)': (x, y, z) => x + f(z * f(y - x)),
  'x / z + y / z': (x, y, z) => f(x / z) + f(y / z),
  'x + y != x + y': (x, y) => Number.isNaN(x + y),
  'x + y > x': (x, y) => f(x + y) > x,
  '~(x * y < z)': (x, y, z) => !(f(x * y) < z),
  'minimum(maximum(x * y, 0), 1)': (x, y) => min(max(f(x * y), 0), 1),
  'isfinite(sqrt(x * x))': (x) => Number.isFinite(sqrt(f(x * x))),
  'isnan(sqrt(x) ** 2)': (x) => !(x >= 0),
  'isnan(exp(log(x)))': (x) => !(x >= 0),
  'isfinite(log(exp(x)))': (x) => abs(x) < 80,
});

/** A random tree of the operations that are exactly rounded. */
export function randomFormula(random, depth) {
  if (depth === 0) {
    const at = random.integer(0, 6);
    if (at < 6) return { text: 'xyz'[at % 3], oracle: (...values) => values[at % 3] };
    const number = random.pick([0, 1, 2, 0.1, 1e8]);
    return { text: `(x * ${number})`, oracle: (x) => f(x * fround(number)) };
  }
  const [spell, compute] = random.pick([
    [(a, b) => `(${a} + -${b})`, (a, b) => a + -b],
    [(a, b) => `(${a} - ${b})`, (a, b) => a - b],
    [(a, b) => `(${a} - ${b})`, (a, b) => a - b],
    [(a, b) => `(${a} * ${b})`, (a, b) => a * b],
    [(a, b) => `(${a} * ${b})`, (a, b) => a * b],
    [(a, b) => `(${a} / ${b})`, (a, b) => a / b],
    [(a, b) => `(abs(${a}) + floor(${b}))`, (a, b) => abs(a) + floor(b)],
    [(a, b) => `maximum(${a}, ${b})`, max],
    [(a, b) => `where(${a} < 1, ${a}, ${b})`, (a, b) => (a < 1 ? a : b)],
    [(a, b) => `(${a} * (${b} >= 0))`, (a, b) => a * Number(b >= 0)],
  ]);
  const depths = [depth - 1, random.integer(0, depth - 1)];
  const [a, b] = random.permutation(2).map((side) => randomFormula(random, depths[side]));
  return {
    text: spell(a.text, b.text),
    oracle: (...values) => f(compute(a.oracle(...values), b.oracle(...values))),
  };
}

async function expectOf(cx, text, inputs, expected) {
  const actual = await withTensors(cx, Object.values(inputs), (...tensors) => {
    const names = Object.keys(inputs).map((name, i) => [name, tensors[i]]);
    return cx.formula(text, Object.fromEntries(names)).read();
  });
  expectData(actual, expected, { signedZero: true }, text);
}

const floats = (length, at) => fill('float32', [length], at);

/** What an algorithm does with a program's result, or gives to one, is a neighbour like any other. */
export async function expectFusedRounding(cx) {
  const n = 4000;
  const [x, y] = [floats(n, (i) => (i % 2 ? 2 ** 40 : 1)), floats(n, (i) => (i % 2) * -(2 ** 40))];
  await expectOf(cx, 'sum(x + y)', { x, y }, plain('float32', [n / 2], []));
  await expectOf(cx, 'sum((x + 1) - x)', { x }, plain('float32', [n / 2], []));
  const [large, small] = [floats(n, () => 2 ** 100), floats(n, () => 2 ** -100)];
  await expectOf(cx, 'prod(large * small)', { large, small }, plain('float32', [1], []));
  const i = plain('int32', [2 ** 24 + 1, 2 ** 24 + 3, -(2 ** 30) - 1]);
  await expectOf(cx, 'int32(float32(i))', { i }, plain('int32', [...i.data].map(fround)));
  const u = plain('uint32', [2 ** 24 + 1, 2 ** 31 + 1]);
  const whole = floats(2, (at) => u.data[at]);
  await expectOf(
    cx,
    'float32(u) - whole',
    { u, whole },
    floats(2, () => 0),
  );
}

const isNormal = (value) => abs(value) >= 2 ** -126 && abs(value) < 2 ** 128;

/** Dividends, divisors and their exact quotients, over every exponent and length of mantissa. */
function exactQuotients() {
  const random = new Random();
  const pairs = range(10_000).map((i) => [1 + (i % 100), 1 + floor(i / 100)]);
  while (pairs.length < 30_000) {
    const bits = random.integer(0, 24);
    const [q, b] = [bits, 24 - bits].map((width) => {
      const mantissa = random.pick([random.integer(1, 2 ** width), max(2 ** width - 1, 1)]);
      const exponent = random.pick([random.integer(-126, 127), -126, -1, 0, 1, 126, 127]);
      return random.pick([-1, 1]) * mantissa * 2 ** (exponent - floor(Math.log2(mantissa)));
    });
    if (isNormal(q * b)) pairs.push([q, b]);
  }
  const column = (at) => floats(pairs.length, (i) => at(...pairs[i]));
  return { a: column((q, b) => q * b), b: column((_, b) => b), q: column((q) => q) };
}

export const exactResults = Object.entries({
  async quotients(cx) {
    const { a, b, q } = exactQuotients();
    await expectOf(cx, 'a / b', { a, b }, q);
    const isWhole = fill('bool', q.shape, (i) => Number(Number.isInteger(q.data[i])));
    const kept = floats(q.data.length, (i) => (isWhole.data[i] ? q.data[i] : 0));
    await expectOf(cx, 'where(isWhole, a // b, 0)', { isWhole, a, b }, kept);
  },
  'quotients of special and extreme values': (cx) => {
    const edges = [0, Infinity, NaN, 1, 2, 2 ** -126, 2 ** -125, 2 ** 126, 2 ** 127];
    const [dividends, divisors] = [2 - 2 ** -23, 1.75].map((high) =>
      edges.flatMap((edge) => [edge, -edge, 1.5 * edge, high * edge]),
    );
    const n = divisors.length;
    const x = floats(n * n, (i) => dividends[floor(i / n)]);
    const y = floats(n * n, (i) => divisors[i % n]);
    return expectFormula(cx, 'x / y', (a, b) => a / b, [x, y, y]);
  },
  async 'quotients by a number, reciprocals and means'(cx) {
    const k = floats(3000, (i) => i);
    await expectOf(cx, 'floor(k * 7 / 7)', { k }, k);
    const [powers, inverses] = [1, -1].map((sign) => floats(253, (i) => 2 ** (sign * (i - 126))));
    await expectOf(cx, 'powers ** -1', { powers }, inverses);
    const rows = fill('float32', [3000, 41], (i) => floor(i / 41));
    await expectOf(cx, 'mean(rows, axis=1)', { rows }, k);
  },
  async 'roots of perfect squares'(cx) {
    const root = floats(
      3 * 4095,
      (i) => (1 + (i % 4095)) * [1, 2 ** -63, 2 ** 52][i % 3 ? i % 2 : 2],
    );
    const square = floats(root.data.length, (i) => root.data[i] ** 2);
    await expectOf(cx, 'sqrt(square)', { square }, root);
    const k = floats(800, (i) => i);
    await expectOf(
      cx,
      'hypot(3 * k, 4 * k)',
      { k },
      floats(800, (i) => 5 * i),
    );
  },
  async 'powers and logarithms'(cx) {
    const [k, power] = [floats(254, (i) => i - 126), floats(254, (i) => 2 ** (i - 126))];
    await expectOf(cx, 'log2(power)', { power }, k);
    await expectOf(cx, '2 ** k', { k }, power);
    const [n, ten] = [floats(11, (i) => i), floats(11, (i) => 10 ** i)];
    await expectOf(cx, 'log10(ten)', { ten }, n);
    await expectOf(cx, '10 ** n', { n }, ten);
  },
});
