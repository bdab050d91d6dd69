// In registers, in one workgroup and blocked, by residuals and by values that are built in.
import { eigh, eigvalsh, lstsq, qr, svd, svdvals } from 'lanework/linalg';
import { expect, test } from 'vitest';
import { onEachBackend } from '../support/contexts.js';
import {
  adjoint,
  at,
  besideNan,
  diagonal,
  download,
  expectNear,
  expectOrthonormal,
  matrix,
} from './plain.js';
import { norm, random, times, upload, withEigenvalues, withSingularValues } from './plain.js';
import { casesOn, graded, sequence } from './sizes.js';

const asRow = (values) => matrix(1, values.length, (_, j) => values[j]);

/** Descending: distinct, ill-conditioned, repeated, of low rank, all 0, and at both ends of float32. */
const hardSpectra = (n) => [
  sequence(n, (i) => n - i),
  graded(n, 1e-12),
  sequence(n, (i) => (i < n / 2 ? 3 : 1)),
  sequence(n, (i) => (i < n / 3 ? 2 - i / n : 0)),
  sequence(n, () => 0),
  sequence(n, (i) => (n - i) * 2 ** 110),
  sequence(n, (i) => (n - i) * 2 ** -90),
];

/** A tall one is mostly zeros if three reflections make it, so its rows are repeated instead. */
function hardMatrices([m, n], dtype) {
  const [rank, copies] = [Math.min(m, n), m > 200 ? 25 : 1];
  const spectra = hardSpectra(rank);
  const matrices = spectra.map((values) => {
    const a = withSingularValues(values, m / copies, n, dtype);
    return matrix(m, n, (i, j) => at(a, i % a.rows, j).map((x) => x / Math.sqrt(copies)));
  });
  return [matrices, spectra];
}

onEachBackend('decompositions', (context, side) => {
  const sides = casesOn(side, { real: [3, 12, 40], complex: [2, 9, 33], more: [1, 2, 5, 32, 70] });

  test.each(sides)('eigh reads one triangle, and finds every value: %s, %i', async (dtype, n) => {
    const cx = context();
    const signed = sequence(n, (i) => (n - 1) / 2 - i);
    const spectra = [...hardSpectra(n), signed].map((values) => values.toReversed());
    const matrices = spectra.map((values) => withEigenvalues(values, dtype));
    const lower = matrices.map((a) => matrix(n, n, (i, j) => (i < j ? NaN : at(a, i, j))));
    const results = await besideNan(cx, lower, dtype, (stack) => {
      const { values, vectors } = eigh(stack);
      return [values, vectors, side === 'cpu' ? eigvalsh(stack) : values];
    });
    for (const [i, [w, v, only]] of results.entries()) {
      expectNear(w, asRow(spectra[i]), dtype);
      expectNear(only, asRow(spectra[i]), dtype);
      expect([...w.re]).toEqual([...w.re].sort((a, b) => a - b));
      expectOrthonormal(v, dtype);
      expectNear(times(v, diagonal(w.re), adjoint(v)), matrices[i], dtype);
    }
  });

  const shapes = casesOn(side, {
    real: [
      [3, 3, 'full'],
      [9, 20, 'full'],
      [2525, 3],
      [50, 40, 'full'],
    ],
    complex: [
      [3, 2, 'full'],
      [10, 8],
      [34, 37],
    ],
    more: [
      [1, 1],
      [1, 5, 'full'],
      [4, 4],
      [64, 32],
      [100, 5, 'full'],
      [3, 100],
      [70, 70],
      [4200, 33],
    ],
  });

  test.each(shapes)(
    'qr gives an orthonormal and a triangular factor: %s, %j',
    async (dtype, shape) => {
      const cx = context();
      const [m, n, isFull] = shape;
      const matrices = [...hardMatrices(shape, dtype)[0], random(m, n, dtype)];
      const mode = isFull ? 'complete' : 'reduced';
      const results = await besideNan(cx, matrices, dtype, (a) => Object.values(qr(a, { mode })));
      for (const [place, [q, r]] of results.entries()) {
        expect(q.columns).toBe(isFull ? m : Math.min(m, n));
        expect(norm(matrix(r.rows, n, (i, j) => (i > j ? at(r, i, j) : 0)))).toBe(0);
        expectOrthonormal(q, dtype);
        expectNear(times(q, r), matrices[place], dtype);
      }
    },
  );

  test.each(shapes)('svd gives whole bases, whatever the rank: %s, %j', async (dtype, shape) => {
    const cx = context();
    const [m, n, isFull] = shape;
    const [matrices, spectra] = hardMatrices(shape, dtype);
    const results = await besideNan(cx, matrices, dtype, (stack) => {
      const { u, s, vh } = svd(stack, { fullMatrices: !!isFull });
      return [u, s, vh, side === 'cpu' ? svdvals(stack) : s];
    });
    for (const [i, [u, s, vh, only]] of results.entries()) {
      expect([u.columns, vh.rows]).toEqual(isFull ? [m, n] : [s.columns, s.columns]);
      expectNear(s, asRow(spectra[i]), dtype);
      expectNear(only, asRow(spectra[i]), dtype);
      expect([...s.re]).toEqual([...s.re].sort((a, b) => b - a));
      expectOrthonormal(u, dtype);
      expectOrthonormal(adjoint(vh), dtype);
      expectNear(times(u, diagonal(s.re, u.columns, vh.rows), vh), matrices[i], dtype);
    }
  });

  const fits = {
    real: [
      [9, 20],
      [2525, 3],
    ],
    complex: [[3, 2]],
    more: [
      [5, 2],
      [50, 40],
    ],
  };

  test.each(casesOn(side, fits))(
    'lstsq gives the shortest best fit: %s, %j',
    async (dtype, [m, n]) => {
      const cx = context();
      const ranks = [Math.min(m, n), Math.ceil(Math.min(m, n) / 3)];
      const rowSpaces = ranks.map((rank) => random(rank, n, dtype, 2));
      const matrices = ranks.map((rank, i) => times(random(m, rank, dtype), rowSpaces[i]));
      // A solution that is a mix of the rows is the shortest.
      const solutions = matrices.map((a) => times(adjoint(a), random(m, 2, dtype, 3)));
      const rightSides = matrices.map((a, i) => times(a, solutions[i]));
      const fit = lstsq(upload(cx, matrices, dtype), upload(cx, rightSides, dtype));
      for (const [i, [x, rank, s]] of (await download(cx, fit.x, fit.rank, fit.s)).entries()) {
        expect(rank.re[0]).toBe(ranks[i]);
        const condition = s.re[0] / s.re[ranks[i] - 1];
        expectNear(x, solutions[i], dtype, condition * norm(solutions[i]));
      }
    },
  );

  // The roundings of equal terms do not cancel, so these are the hardest to tell from full rank.
  test.each(
    side === 'cpu'
      ? [
          [9, 20],
          [1000, 30],
          [3000, 40],
        ]
      : [[9, 20]],
  )('equal columns have rank 1: %i x %i', async (m, n) => {
    const cx = context();
    const { x, rank } = lstsq(cx.full([m, n], 0.1), cx.ones([m]));
    expect([await rank.item(), await x.max().item()]).toEqual([1, expect.closeTo(10 / n, 3)]);
  });

  test('lstsq keeps NaN to its own matrix, or its own right side', async () => {
    const cx = context();
    const a = cx.tensor([1, NaN, 1, 1], [2, 2, 1]);
    const { x } = lstsq(a, [
      [1, NaN],
      [3, 1],
    ]);
    expect([...(await x.read())]).toEqual([NaN, NaN, expect.closeTo(2, 5), NaN]);
  });

  test('svd converges on rows of many scales', async () => {
    const [cx, n] = [context(), side === 'cpu' ? 512 : 40];
    const [scales, noise] = [graded(n, 1e-11), random(n, n, 'float32')];
    const a = matrix(n, n, (i, j) => scales[i] * at(noise, i, j)[0]);
    const [[s]] = await download(cx, svdvals(upload(cx, [a], 'float32')));
    expect(norm(s) / norm(a)).toBeCloseTo(1, 5);
  });
});
