import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contractionOrder } from '../../src/expr/ops/contraction-order.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { at, range, sizeOf, tabulate, unravel } from '../oracle/plain.js';
import { forAll, Random } from '../oracle/sampling.js';
import { onEachBackend, onEachPlanner } from '../support/contexts.js';

const lengths = { a: 2, b: 3, c: 1, d: 9, e: 5 };
const shapeOf = (labels) => [...labels].map((label) => lengths[label]);

/** The definition: a sum over every value of every label that the result lacks. */
function plainEinsum(terms, output, arrays) {
  const summed = [...new Set(terms.flat())].filter((label) => !output.includes(label));
  const labels = [...output, ...summed];
  return tabulate('int32', shapeOf(output), (outer) =>
    range(sizeOf(shapeOf(summed))).reduce((sum, flat) => {
      const index = [...outer, ...unravel(flat, shapeOf(summed))];
      const factors = arrays.map((x, i) =>
        at(
          x,
          terms[i].map((label) => index[labels.indexOf(label)]),
        ),
      );
      return sum + factors.reduce((a, b) => a * b);
    }, 0),
  );
}

const sizeBy = (sizes) => (labels) => sizeOf(labels.map((label) => sizes[label]));
const chain = (count) => range(count).map((i) => [`${i}`, `${i + 1}`]);

test('a chain of matrices is contracted in the cheapest order', () => {
  // The second pair is the cheaper, 180 to 200, but it leaves 900 to do, and the first only 180.
  expect(contractionOrder(chain(3), ['0', '3'], sizeBy([10, 10, 2, 9]))).toEqual([[0, 1], 2]);
  expect(contractionOrder(chain(3), ['0', '3'], sizeBy([50, 50, 50, 1]))).toEqual([0, [1, 2]]);
  const long = contractionOrder(chain(12), ['0', '12'], sizeBy([...range(12).fill(50), 1]));
  // From the vector at its end, one matrix at a time.
  const depth = (tree) => (typeof tree === 'number' ? 0 : 1 + Math.max(...tree.map(depth)));
  expect([depth(long), long.includes(0)]).toEqual([11, true]);
});

onEachBackend('einsum', (get, backend) => {
  test('agrees with its definition', () => {
    const term = fc.array(fc.constantFrom(...Object.keys(lengths)), { maxLength: 4 });
    return forAll(
      backend === 'cpu' ? 150 : 20,
      { terms: fc.array(term, { minLength: 1, maxLength: 4 }) },
      ({ random, terms }) => {
        const labels = [...new Set(terms.flat())];
        const output = random
          .permutation(labels.length)
          .map((i) => labels[i])
          .filter(() => random.chance(0.5));
        const arrays = terms.map((each) => random.small('int32', shapeOf(each)));
        const subscripts = `${terms.map((each) => each.join(''))}->${output.join('')}`;
        return withTensors(get(), arrays, (...tensors) =>
          expectResult(
            get().einsum(subscripts, ...tensors),
            plainEinsum(terms, output, arrays),
            {},
            subscripts,
          ),
        );
      },
    );
  });

  test.each([
    [
      'ij,jk->ik',
      [
        [64, 64],
        [64, 64],
      ],
      ['matmul'],
    ],
    [
      'ij,kj->ki',
      [
        [64, 64],
        [48, 64],
      ],
      ['matmul'],
    ],
    [
      'bij,bjk->bik',
      [
        [3, 64, 64],
        [3, 64, 64],
      ],
      ['matmul'],
    ],
    [
      'abij,ijc->abc',
      [
        [8, 8, 8, 8],
        [8, 8, 64],
      ],
      ['matmul'],
    ],
    ['ij,jk,k->i', [[64, 64], [64, 64], [64]], ['reduce', 'reduce']],
  ])('%s runs as its products do', (subscripts, shapes, expected) => {
    const tensors = shapes.map((shape) => get().zeros(shape));
    const { kernels } = get().einsum(subscripts, tensors).explain();
    expect(kernels.map(({ name }) => name.split(/\W/)[0])).toEqual(expected);
  });
});

onEachPlanner('a sum of vectors whose components share a distance', (get) => {
  test.each([
    [130, 200, 3],
    [2, 20_000, 2],
  ])('over %i x %i pairs of %i', (n, m, d) => {
    const random = new Random();
    const [p, q] = [n, m].map((count) => random.small('float32', [count, d]));
    const gaps = oracle.sub(q, oracle.slice(p, [], null));
    const weights = oracle.floor(
      oracle.hypot(oracle.sum(oracle.mul(gaps, gaps), { axis: 2, keepdims: true }), 0.3),
    );
    const expected = oracle.add(p, oracle.sum(oracle.mul(gaps, weights), { axis: 1 }));
    return withTensors(get(), [p, q], async (p, q) => {
      const text =
        'd = q - p[:, None]; p + sum(d * floor(hypot(sum(d * d, axis=2, keepdims=True), 0.3)), axis=1)';
      p.assign(get().formula(text, { p, q }));
      await expectResult(p, expected);
    });
  });

  test('is planned for 100,000 bodies', () => {
    const p = get().zeros([100_000, 3]);
    const text =
      'd = p - p[:, None]; sum(d / (sum(d * d, axis=2, keepdims=True) + 1) ** 1.5, axis=1)';
    const { kernels } = get().formula(text, { p }).explain();
    expect(new Set(kernels.map(({ name }) => name))).toEqual(new Set(['reduce rows']));
    p.dispose();
  });
});
