// In registers, in one workgroup and blocked, by residuals.
import { cholesky, det, inv, slogdet, solve, solveTriangular } from 'lanework/linalg';
import { expect, test } from 'vitest';
import { onEachBackend } from '../support/contexts.js';
import { adjoint, at, diagonal, download, epsilonOf, expectNear, identity } from './plain.js';
import { matrix, norm, plus, random, times, upload, withEigenvalues } from './plain.js';
import { allNan, besideNan, changed, withNan, withSingularValues } from './plain.js';
import { casesOn, graded, sequence } from './sizes.js';

const masked = (a, keeps, other) =>
  matrix(a.rows, a.columns, (i, j) => (keeps(i, j) ? at(a, i, j) : other));
const scaled = (a, factor) =>
  plus(
    matrix(a.rows, a.columns, () => 0),
    a,
    factor,
  );

/** Each needs pivoting or is near a limit of the float. */
const hardSystems = (n, dtype) => [
  random(n, n, dtype),
  withSingularValues(graded(n, 1e-6), n, n, dtype),
  masked(random(n, n, dtype, 2), (i, j) => i !== j || n === 1, 1e-20),
  matrix(n, n, (i, j) => Number(j === (i + 1) % n)),
  scaled(random(n, n, dtype, 3), 2 ** 90),
  scaled(random(n, n, dtype, 4), 2 ** -90),
];

const expectSolves = (a, x, b, dtype) => expectNear(times(a, x), b, dtype, norm(a) * norm(x));

const onesFor = (a) => sequence(a.shape.at(-1), () => 1);

const raising = {
  solve: ['is singular', (a, options) => solve(a, onesFor(a), options)],
  solveTriangular: [
    'is singular',
    (a, options) => solveTriangular(a, onesFor(a), { ...options, lower: true }),
  ],
  cholesky: ['is not positive definite', cholesky],
};

onEachBackend('square systems', (context, side) => {
  const sides = casesOn(side, {
    real: [3, 20, 70],
    complex: [2, 40],
    more: [1, 4, 7, 32, 33, 130],
  });

  test.each(sides)('solve leaves a small residual: %s, %i', async (dtype, n) => {
    const cx = context();
    const matrices = hardSystems(n, dtype);
    const rightSides = matrices.map((_, i) => random(n, 1, dtype, 9 + i));
    const x = solve(upload(cx, matrices, dtype), upload(cx, rightSides, dtype));
    expect(x.dtype).toBe(dtype);
    for (const [i, [solution]] of (await download(cx, x)).entries())
      expectSolves(matrices[i], solution, rightSides[i], dtype);
  });

  test.each(casesOn(side, { real: [4], complex: [2], more: [9, 70] }))(
    'inv inverts: %s, %i',
    async (dtype, n) => {
      const cx = context();
      const matrices = hardSystems(n, dtype);
      for (const [i, [inverse]] of (await download(cx, inv(upload(cx, matrices, dtype)))).entries())
        expectSolves(matrices[i], inverse, identity(n), dtype);
    },
  );

  test.each(sides)('cholesky reads one triangle and gives another: %s, %i', async (dtype, n) => {
    const cx = context();
    const spectra = [sequence(n, (i) => 1 + i), graded(n, 1e-5), sequence(n, () => 2 ** 100)];
    const matrices = spectra.map((values) => withEigenvalues(values, dtype));
    const given = matrices.map((a) => masked(a, (i, j) => i >= j, NaN));
    for (const [i, [factor]] of (
      await download(cx, cholesky(upload(cx, given, dtype)))
    ).entries()) {
      expect(norm(masked(factor, (i, j) => i < j, 0))).toBe(0);
      expect(sequence(n, (k) => at(factor, k, k)).every(([re, im]) => re > 0 && im === 0)).toBe(
        true,
      );
      expectNear(times(factor, adjoint(factor)), matrices[i], dtype);
    }
  });

  test.each([
    [3, 2, { lower: true }],
    [5, 150, {}],
    [100, 3, { lower: true, trans: 'T', unitDiagonal: true }],
    [70, 65, { trans: 2 }],
  ])('solveTriangular reads one triangle: %i by %i, %o', async (n, columns, options) => {
    const cx = context();
    const dtype = options.trans === 2 ? 'complex64' : 'float32';
    const isRead = (i, j) => (i === j ? !options.unitDiagonal : i > j === !!options.lower);
    const entries = plus(scaled(random(n, n, dtype), 1 / 8), identity(n), 2);
    const meant = plus(masked(entries, isRead, 0), identity(n), Number(!!options.unitDiagonal));
    const b = random(n, columns, dtype, 2);
    const given = [masked(entries, isRead, NaN), b].map((x) => upload(cx, [x], dtype));
    const [[x]] = await download(cx, solveTriangular(...given, options));
    expectSolves(options.trans ? adjoint(meant) : meant, x, b, dtype);
  });

  test.each(sides)('det and slogdet are those of the factors: %s, %i', async (dtype, n) => {
    const cx = context();
    // The partial products of the pivots leave the range of float32, but the whole does not.
    const powers = sequence(n, (i) => (2 * i === n - 1 ? 0 : 2 * i < n ? 50 : -50));
    const values = sequence(n, (i) => (i % 3 ? 1.25 : -0.75));
    const rolled = matrix(n, n, (i, j) => Number(j === (i + 1) % n));
    const a = times(rolled, withEigenvalues(values, dtype), diagonal(powers.map((p) => 2 ** p)));
    const expected = values.reduce((p, q) => p * q, n % 2 ? 1 : -1);
    const singular = masked(a, (_, j) => j !== n >> 1, 0);
    const [regular, zero] = await besideNan(cx, [a, singular], dtype, (stack) => [
      det(stack),
      ...Object.values(slogdet(stack)),
    ]);
    const wanted = [expected, Math.sign(expected), Math.log(Math.abs(expected))];
    regular.forEach(({ re, im }, i) => {
      const error = Math.hypot(re[0] - wanted[i], im[0]) / (i === 2 ? 1 : Math.abs(wanted[i]));
      expect(error).toBeLessThan(4 * n * epsilonOf(dtype));
    });
    expect(zero.map(({ re }) => re[0])).toEqual([0, 0, -Infinity]);
  });

  const paths = Object.keys(raising).flatMap((name) => [3, 20, 70].map((n) => [name, n]));

  test.each(paths)('%s names the matrix that it fails on, or gives NaN: %i', async (name, n) => {
    const cx = context();
    const [problem, run] = raising[name];
    const good = withEigenvalues(
      sequence(n, (i) => 1 + i / n),
      'float32',
    );
    const bad = changed(good, (i, j) => (i === 1 || j === 1 ? 0 : undefined));
    const outcomes = async (matrices, options) =>
      (await download(cx, run(upload(cx, matrices, 'float32'), options))).map(([x]) =>
        allNan(x) ? 'NaN' : x,
      );
    await expect(outcomes([good, withNan(bad), good, good, bad])).rejects.toMatchObject({
      code: 'linalg',
      message: expect.stringContaining(`Matrix 4 of the stack ${problem}.`),
    });
    const [x] = await outcomes(sequence(5, () => good));
    expect(await outcomes([withNan(bad), good, withNan(good), good, good])).toEqual([
      'NaN',
      x,
      'NaN',
      x,
      x,
    ]);
    expect(await outcomes([good, bad, good, good, good], { onError: 'nan' })).toEqual([
      x,
      'NaN',
      x,
      x,
      x,
    ]);
    expect(x).not.toBe('NaN');
  });
});
