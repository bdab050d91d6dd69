import { inspect } from 'node:util';
import { createContext } from 'lanework';
import { expect, test } from 'vitest';
import { open } from '../faults/support.js';

test.each([
  [/third argument/, (cx) => cx.tensor([1, 2], 'int32')],
  [/use compute/, (cx, x) => cx.tensor(x)],
  [/one list/, (_, x) => x.reshape(3, 2)],
  [/a number, not a list/, (_, x) => x.topk(2, { axis: [0] })],
  [/not '2'/, (_, x) => x.topk('2')],
  [/operand is missing/, (_, x) => x.add()],
  [/a power is \*\*/, (cx, x) => cx.formula('x ^ 2', { x })],
  [/expected a function/, (cx) => cx.profile()],
  [/threads is a whole number/, () => createContext({ threads: 0 })],
])('a common slip is answered with %s', async (message, slip) => {
  const cx = await open({ backend: 'cpu' });
  await expect(async () => slip(cx, cx.zeros([6]))).rejects.toMatchObject({
    name: 'LaneworkError',
    message: expect.stringMatching(message),
  });
});

test('a tensor logs as its dtype and shape', async () => {
  const cx = await open({ backend: 'cpu' });
  expect(inspect(cx.zeros([2, 3]))).toBe('Tensor float32 [2, 3]');
});
