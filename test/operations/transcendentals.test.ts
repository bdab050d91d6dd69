// The reference is JavaScript's Math in float64, which is itself within about 1 ULP.
import { expect, test } from 'vitest';
import { agrees, show, withTensors } from '../oracle/compare.js';
import { mathFunctions } from '../oracle/elementwise.js';
import { hardestAngle } from '../oracle/exact-math.js';
import { oracle } from '../oracle/index.js';
import { fill, plain, range } from '../oracle/plain.js';
import { dtypesOn, Random, runs, specialValues } from '../oracle/sampling.js';
import { special } from '../oracle/special.js';
import { onEachBackend } from '../support/contexts.js';
import { promisedAccuracy } from './accuracy.js';

const formats = {
  float32: { digits: 24, lowest: -149, highest: 127, largest: 2 ** 128 - 2 ** 104 },
  float64: { digits: 53, lowest: -1074, highest: 1023, largest: Number.MAX_VALUE },
};

/** Where algorithms switch, cancel or overflow. */
const landmarks = [
  1,
  0.5,
  2,
  Math.SQRT2,
  Math.SQRT1_2,
  Math.LN2,
  9,
  19,
  87.3365,
  88.72284,
  89.41599,
  710.4758600739439,
  103.972,
  708.3964,
  709.782712893384,
  745.1332,
];

/** The floats closest to a multiple of pi / 2, for their size. */
const hardestAngles = [16367173 * 2 ** 72, hardestAngle];
/** Where sin, cos, tan and exp err most in float32, by a sweep of every value. */
const worstCases = [9201.474609375, 8656.9111328125, 10880.1171875, 5.25001335144043];

function samples(random, dtype, backend) {
  const { digits, lowest, highest, largest } = formats[dtype];
  const kinds = [
    () => random.real(1, 2) * 2 ** random.integer(lowest, highest),
    () => 2 ** random.real(-30, 30),
    () => random.real(0, 1),
    () => random.real(0, 12),
    () => random.real(0, 800),
    () => random.pick(landmarks) * (1 + random.real(-1, 1) * 2 ** -random.integer(2, digits)),
    () => (Math.round(2 ** random.real(0, 30)) * Math.PI) / 2,
    () => random.integer(0, 40) / 2,
    () =>
      random.pick([
        ...specialValues[dtype],
        ...hardestAngles,
        ...worstCases,
        largest,
        1,
        1000,
        9999999,
      ]),
  ];
  const x = fill(dtype, [runs(40_001)], () => random.pick([-1, 1]) * random.pick(kinds)());
  // The GPU may read a subnormal operand as zero.
  return backend === 'cpu'
    ? x
    : fill(dtype, x.shape, (i) => (Math.abs(x.data[i]) < 2 ** -126 ? x.data[i] * 0 : x.data[i]));
}

onEachBackend('accuracy over the whole range', (get, backend) => {
  /** Lists the first few operands whose result `isRight` refuses. */
  async function expectEach(name, operands, isRight) {
    const expected = (oracle[name] ?? special[name])(...operands).data;
    const actual = await withTensors(get(), operands, (x, y) =>
      (y ? x[name](y) : x[name]()).read(),
    );
    const wrong = range(expected.length).filter((i) => !isRight(actual[i], expected[i]));
    const describe = (i) =>
      `${name}(${operands.map(({ data }) => show(data[i]))}) is ${show(actual[i])}, not ${show(expected[i])}`;
    expect(wrong.length, wrong.slice(0, 6).map(describe).join('\n')).toBe(0);
  }

  for (const dtype of dtypesOn(backend, ['float32', 'float64'])) {
    const sample = (random) => samples(random, dtype, backend);
    const within = (tolerance) => (actual, expected) => agrees(actual, expected, dtype, tolerance);
    const expectAccurate = (name, ...operands) =>
      expectEach(name, operands, within(promisedAccuracy(backend, name)));
    const exactly = within({ absolute: backend === 'gpu' ? 2 ** -126 : 0 });

    test.each([...mathFunctions, ...Object.keys(special)])(`${dtype} %s`, (name) =>
      expectAccurate(name, sample(new Random())),
    );

    test.each(['div', 'pow', 'atan2', 'hypot'])(`${dtype} %s`, (name) => {
      const random = new Random();
      return expectAccurate(name, sample(random), sample(random));
    });

    test(`${dtype} pow, with results from the smallest to the largest`, () => {
      const random = new Random();
      const x = oracle.abs(sample(random));
      const { highest } = formats[dtype];
      return expectAccurate(
        'pow',
        x,
        fill(dtype, x.shape, (i) => random.real(-highest, highest) / Math.log2(x.data[i])),
      );
    });

    test(`${dtype} hypot and atan2 of operands of like size`, async () => {
      const random = new Random();
      const x = sample(random);
      const y = fill(dtype, x.shape, (i) => x.data[i] * random.pick([-1, 1]) * random.real(1, 3));
      for (const name of ['hypot', 'atan2']) await expectAccurate(name, x, y);
    });

    test.each([2, 3, -3, 8, 16, 31, -32, 64, 100, 1 / 3])(
      `${dtype} pow with the constant exponent %d`,
      async (exponent) => {
        const x = sample(new Random());
        const actual = await withTensors(get(), [x], (tensor) => tensor.pow(exponent).read());
        const expected = oracle.pow(x, exponent).data;
        const isRight = within(promisedAccuracy(backend));
        const wrong = range(expected.length).filter((i) => !isRight(actual[i], expected[i]));
        expect(
          wrong
            .slice(0, 4)
            .map((i) => `${x.data[i]} gives ${actual[i]}, not ${expected[i]}`)
            .join('\n'),
        ).toBe('');
      },
    );

    test.each(['floor', 'ceil', 'round', 'trunc', 'abs', 'sign'])(`${dtype} %s is exact`, (name) =>
      expectEach(name, [sample(new Random())], exactly),
    );

    test(`${dtype} % is exact, however large the quotient`, () => {
      const random = new Random();
      return expectEach('mod', [sample(random), sample(random)], exactly);
    });

    test(`${dtype} // is exact up to quotients that have no fraction, and accurate beyond`, () => {
      const random = new Random();
      const wholeFrom = 2 ** (formats[dtype].digits - 3);
      return expectEach('floorDiv', [sample(random), sample(random)], (actual, expected) =>
        Math.abs(expected) < wholeFrom
          ? actual === expected
          : within({ ulps: 4 })(actual, expected),
      );
    });

    test(`${dtype} % and // agree next to whole quotients`, async () => {
      const random = new Random();
      const divisors = fill(dtype, [20_000], () =>
        random.pick([0.1, -0.1, 6, 1 / 3, random.real(-100, 100)]),
      );
      const multiples = oracle.mul(
        divisors,
        plain(
          dtype,
          range(20_000).map(() => random.integer(-100_000, 100_000)),
        ),
      );
      for (const name of ['mod', 'floorDiv'])
        await expectEach(name, [multiples, divisors], exactly);
    });
  }
});
