// Errors, and how the functions go together with the rest.
import * as linalg from 'lanework/linalg';
import { expect, test } from 'vitest';
import { codeOf, onEach, onEachBackend, setups, withRow } from '../support/contexts.js';
import { download, expectNear, matrix, norm, random, times } from './plain.js';
import { upload, withEigenvalues } from './plain.js';
import { sequence } from './sizes.js';

const { cholesky, det, eigh, inv, lstsq, qr, solve, solveTriangular, svd } = linalg;

const definite = (n) =>
  withEigenvalues(
    sequence(n, (i) => 1 + i / n),
    'float32',
  );

onEachBackend('linear algebra', (context) => {
  test('a place counts through every axis of the stack as it was given', async () => {
    const cx = context();
    const a = cx.tensor([1, 2, 3, 4, 0, 6], [2, 3, 1, 1]);
    const messageOf = (x) => x.read().catch(({ message }) => message);
    expect(await messageOf(solve(a, cx.ones([5, 2, 3, 1, 1])))).toContain(
      'Matrix 4 of the flattened',
    );
    expect(await messageOf(inv(cx.zeros([1, 1])))).toContain('The matrix is singular');
  });

  test('a failure leaves the target of an assignment as it was', async () => {
    const cx = context();
    const a = cx.tensor([2, 0, 4], [3, 1, 1]);
    expect(await codeOf(() => (a.assign(inv(a)), cx.finish()))).toBe('linalg');
    expect([...(await a.read())]).toEqual([2, 0, 4]);
    a.assign(inv(a.flip(), { onError: 'nan' }));
    expect([...(await a.read())]).toEqual([0.25, NaN, 0.5]);
  });

  test('a loop of tiny solves is one kernel, and a finished element cannot fail', async () => {
    const cx = context();
    const start = cx.tensor([3, 0, 0, 3, 1, 0, 0, 1, 2, 0, 0, 2], [3, 2, 2]);
    // Each matrix is 0, and so singular, by the round after its last.
    const { x } = cx.loop(
      { a: start, x: cx.ones([3, 2, 1]).mul(6) },
      ({ a, x }) => ({ a: a.sub(cx.eye(2)), x: solve(a, x) }),
      { times: cx.tensor(Int32Array.of(3, 1, 2), [3, 1, 1]) },
    );
    expect([...(await x.read())]).toEqual([1, 1, 6, 6, 3, 3]);
    expect(x.explain().kernels).toHaveLength(1);
  });

  test('nor can a finished element of a loop that is replayed', async () => {
    const cx = context();
    const { x } = cx.loop(
      { a: cx.eye(9).mul(cx.tensor([2, 1], [2, 1, 1])), x: cx.ones([2, 9, 1]) },
      ({ a, x }) => ({ a: a.sub(cx.eye(9)), x: solve(a, x) }),
      { times: cx.tensor(Int32Array.of(2, 1), [2, 1, 1]) },
    );
    expect([...(await x.slice([], 0, 0).read())]).toEqual([0.5, 1]);
  });

  test('a loop may hold an iteration of its own, or a larger factorization', async () => {
    const cx = context();
    const a = cx.tensor([2, 1, 1, 2, 5, 0, 0, 1], [2, 2, 2]);
    const shrink = ({ a }) => ({ a: a.div(linalg.eigvalsh(a).slice([], [1, 2], null)).mul(6) });
    expectNear(
      (await download(cx, cx.loop({ a }, shrink, { times: 2 }).a.reshape([1, 2, 4])))[0][0],
      matrix(
        2,
        4,
        (i, j) =>
          [
            [4, 2, 2, 4],
            [6, 0, 0, 1.2],
          ][i][j],
      ),
      'float32',
    );
    const large = upload(cx, [definite(20)], 'float32');
    const [[twice]] = await download(
      cx,
      cx.loop({ large }, (s) => ({ large: inv(s.large) }), { times: 2 }).large,
    );
    expectNear(twice, definite(20), 'float32');
  });

  test('a stack or a fit may have a length that depends on data', async () => {
    const cx = context();
    const a = cx.tensor([2, 0, 4], [3, 1, 1]);
    expect([...(await inv(a.compact(det(a).ne(0))).read())]).toEqual([0.5, 0.25]);
    const y = cx.tensor([1, NaN, 2, 4, 5]);
    const isKnown = y.isfinite();
    const fit = lstsq(cx.ones([5, 1]).compact(isKnown), y.compact(isKnown));
    const [x, residuals, rank] = await cx.read([fit.x, fit.residuals, fit.rank]);
    expect([x[0], ...residuals, ...rank]).toEqual([3, 10, 1].map((n) => expect.closeTo(n, 5)));
  });

  test('a long fit in float32 keeps its intercept', async () => {
    const cx = context();
    const t = cx.linspace(0, 1e8, 100_000);
    const { x, rank } = lstsq(cx.stack([t, cx.ones([100_000])], { axis: 1 }), t.mul(2e-8).add(3));
    const [slope, intercept] = await x.read();
    expect([slope * 1e8, intercept, await rank.item()]).toEqual(
      [2, 3, 2].map((n) => expect.closeTo(n, 4)),
    );
  });

  test('bad arguments are refused by name', async () => {
    const cx = context();
    const huge = (...shape) => cx.zeros([1]).broadcastTo(shape);
    const cases = [
      [() => inv(cx.zeros([3])), 'shape', 'inv: it needs a matrix'],
      [() => eigh(cx.zeros([2, 3])), 'shape', 'axes of [2, 3] must be equal'],
      [() => solve(cx.zeros([5, 3, 3]), cx.zeros([5, 3])), 'shape', 'b.expandDims(-1)'],
      [() => solve(cx.zeros([5, 3, 3]), cx.zeros([4, 3, 1])), 'shape', 'solve of [5, 3, 3]'],
      [() => solve(cx.eye(2), 1), 'shape', 'needs 2 rows'],
      [() => solve(cx.eye(2)), 'shape', 'missing'],
      [() => solve([[1]], [1]), 'shape', 'must be an expression'],
      [() => inv(cx.eye(2), { onError: 'skip' }), 'dtype', "'raise', 'nan'"],
      [() => qr(cx.eye(2), { mode: 'raw' }), 'dtype', "'reduced', 'complete'"],
      [() => solveTriangular(cx.eye(2), [1, 1], { trans: true }), 'dtype', 'trans'],
      [() => svd(cx.eye(2), { full: true }), 'shape', 'fullMatrices'],
      [() => cx.formula('det(a, axis=0)', { det, a: cx.eye(2) }), 'shape', 'axis'],
      [() => linalg.slogdet(cx.eye(2), { onError: 'nan' }), 'shape', 'onError'],
      [() => svd(huge(100_000, 32)), 'limit', 'Pass fullMatrices false'],
      [() => cholesky(huge(9000, 9000)), 'limit', '8192'],
    ];
    for (const [run, code, text] of cases) {
      expect(run).toThrow(text);
      expect(await codeOf(run), text).toBe(code);
    }
  });
});

onEach({ cpu: setups['cpu, 2 threads'], gpu: withRow('discrete') })(
  'linear algebra, as it is planned',
  (context) => {
    test.each(['inv', 'det', 'cholesky', 'eigh'])('%s of 4 x 4 is one kernel', (name) => {
      const result = linalg[name](context().zeros([1000, 4, 4]).add(1));
      const first = result.explain ? result : Object.values(result)[0];
      expect(first.explain().kernels).toHaveLength(1);
    });

    test('one matrix is factored once for a stack of right sides', async () => {
      const cx = context();
      const [a, rightSides] = [
        random(70, 70, 'float32'),
        [1, 2, 3].map((i) => random(70, 2, 'float32', i)),
      ];
      const x = solve(upload(cx, [a], 'float32'), upload(cx, rightSides, 'float32'));
      for (const [i, [solution]] of (await download(cx, x)).entries())
        expectNear(times(a, solution), rightSides[i], 'float32', norm(a) * norm(solution));
      const panels = x.explain().kernels.filter(({ name }) => name === 'lu panel');
      expect(panels.map(({ grid }) => grid[0])).toEqual([1, 1, 1]);
    });
  },
);

test('a missing matrix is named as such', () => {
  expect(() => linalg.inv(undefined)).toThrow('inv: an array is missing');
});
