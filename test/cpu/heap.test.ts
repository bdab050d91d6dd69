import { expect, test } from 'vitest';
import { openCpu } from './support.js';

test.each([1, 7, 64, 65, 2 ** 22 + 3])(
  '%i zeros in used memory are all zero, and leave the next tensor whole',
  async (length) => {
    const { cx } = await openCpu();
    const [used, next] = [length, 9].map((n) => cx.tensor(new Uint8Array(n).fill(255)));
    await cx.finish();
    used.dispose();
    const zeros = await cx.zeros([length], 'uint8').read();
    expect(zeros.findIndex((byte) => byte !== 0)).toBe(-1);
    expect([...(await next.read())]).toEqual(new Array(9).fill(255));
  },
);
