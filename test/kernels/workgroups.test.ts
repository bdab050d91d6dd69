// A grid has at most 65,535 workgroups along an axis. Tiny workgroups pass that on modest data.
import { createContext } from 'lanework';
import { expect, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { Random } from '../oracle/sampling.js';
import { onEachBackend } from '../support/contexts.js';

const tiny = { block: 4, vectors: 1 };
const matmul = { blockX: 1, blockY: 1, rows: 4, vectors: 1, tileK: 4 };
const policy = { map: tiny, reduce: tiny, scan: tiny, matmul };
const length = 16 * 65_536 + 21;

const random = new Random();
const lowestLast = () => {
  const x = random.small('float32', [length]);
  x.data.fill(-9, -3);
  return x;
};

onEachBackend('past 65,535 workgroups', (get, backend) => {
  test.each([
    ['lookup', () => [random.wide('int32', [100]), random.wide('int32', [length])]],
    ['sum', () => [lowestLast()]],
    ['argmin', () => [lowestLast()]],
    ['cumsum', () => [random.wide('int32', [length])]],
    ['matmul', () => [random.small('float32', [1029, 17]), random.small('float32', [17, 1031])]],
  ])('%s covers every element once', async (name, makeOperands) => {
    const { adapter } = get().info;
    const tuning = adapter ? { format: 'lanework-tuning', version: 1, adapter, policy } : undefined;
    const cx = await createContext({ backend, tuning });
    const operands = makeOperands();
    await withTensors(cx, operands, (x, y) => {
      const result = y ? x[name](y) : x[name]();
      const groups = result.explain().kernels.map(({ grid }) => grid.reduce((a, b) => a * b));
      if (backend === 'gpu') expect(Math.max(...groups)).toBeGreaterThan(65_535);
      return expectResult(result, oracle[name](...operands));
    }).finally(() => cx.dispose());
  });
});
