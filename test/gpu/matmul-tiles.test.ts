import { createContext } from 'lanework';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { Random } from '../oracle/sampling.js';
import { plainDevice, withRow } from '../support/contexts.js';

describe('the tiles of the hardware rows', () => {
  const contexts = [];
  let device;
  beforeAll(async () => {
    device = await plainDevice({ featureLevel: 'compatibility' });
    for (const [row, options] of [['discrete'], ['integrated'], ['discrete', { device }]]) {
      contexts.push(await createContext({ ...(await withRow(row)()), ...options }));
    }
  });
  afterAll(async () => {
    for (const cx of contexts) await cx.dispose();
    device?.destroy();
  });

  const { transpose, slice } = oracle;
  const trimmed = (x) => slice(x, [1], [1]);
  const viewsFor = {
    'a @ b': (a, b) => [a, b],
    'a @ a': (a) => [a, a],
    'a.T @ b': (a, b) => [transpose(a), b],
    'a @ b.T': (a, b) => [a, transpose(b)],
    'a[1:, 1:] @ b[1:, 1:]': (a, b) => [trimmed(a), trimmed(b)],
  };

  // All but the last fill a GPU, each with another tile, and are ragged on every side.
  test.each([
    ['a @ b', [1001, 19], [19, 1028]],
    ['a.T @ b', [5, 771], [5, 707]],
    ['a @ b.T', [16_401, 6], [60, 6]],
    ['a[1:, 1:] @ b[1:, 1:]', [16_402, 18], [18, 13]],
    ['a @ b', [13, 17], [17, 16_401]],
    ['a @ b', [381, 3], [3, 388]],
    ['a @ a', [44, 44], [44, 44]],
  ])('compute %s of %j and %j', async (text, ...shapes) => {
    const random = new Random();
    const operands = shapes.map((shape) => random.small('float32', shape));
    const expected = oracle.matmul(...viewsFor[text](...operands));
    for (const cx of contexts) {
      await withTensors(cx, operands, (a, b) => expectResult(cx.formula(text, { a, b }), expected));
    }
  });
});
