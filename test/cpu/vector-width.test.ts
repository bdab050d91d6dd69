// Kernels shaped for 256-bit vectors must give the bits of those that are not, on any engine.
import { expect, test } from 'vitest';
import { upload } from '../oracle/compare.js';
import { Random } from '../oracle/sampling.js';
import { expectSameBits, openCpu } from './support.js';

const texts = [
  'x @ x.T',
  'x.T @ x',
  'x[:, :299] @ x[:37, :299].T + 1',
  'reshape(x[:, :1100], [137, 11, 10, 10]) @ reshape(x[:, 1:], [137, 11, 10, 10])',
  'x @ x[:4].T',
  'x @ x[:48].T',
  'sqdist(x, x[:21])',
  'tanh(x) * sin(x * 1e6 ** x) + log(abs(x)) * cos(x)',
  'abs(x) ** x',
];

test.each(['float32', 'float64'])(
  '%s has the same bits in narrow and wide kernels',
  async (dtype) => {
    const values = new Random().reals(dtype, [137, 1101], -1, 1);
    const [results, code] = [[], []];
    for (const wide of [false, true]) {
      const { cx, cpu } = await openCpu(2);
      cpu.features.wide = wide;
      const x = upload(cx, values);
      const all = [];
      for (const text of texts) all.push(await cx.formula(text, { x }).read());
      results.push(all);
      code.push([...cpu.compiled.entries.values()].map((kernel) => kernel.code.length));
    }
    expect(code[1]).not.toEqual(code[0]);
    texts.forEach((text, i) => expectSameBits(results[1][i], results[0][i], text));
  },
);
