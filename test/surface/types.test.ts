import { readFileSync } from 'node:fs';
import { createContext } from 'lanework';
import { expect, test } from 'vitest';
import { dtypes } from '../../src/tensor/dtype.js';
import { openInEditor } from './compiler.js';

test.each(['types', 'natural-types', 'released-types'])('%s.mts compiles under strict', (name) => {
  const text = readFileSync(`test/fixtures/package/${name}.mts`, 'utf8');
  expect(openInEditor(text).errors()).toEqual([]);
});

test('the type of a result holds its real dtype, and is float32 where a fraction makes it so', async () => {
  const numbers = ['2', '0.5', '-2.5', '1e-7', '[1, 0.5]', '[[0.5, 1]]', '[1, 2]', 'true'];
  const operands = [...dtypes, ...numbers, 'Float32Array.of(1, 2)', 'Float64Array.of(1, 2)'];
  const calls = [
    (a, b) => `${a}.mul(${b})`,
    (a, b) => `${a}.maximum(${b})`,
    (a, b) => `${a}.div(${b})`,
    (a, b) => `${a}.dot(${b})`,
    (a, b) => `${a}.clip(0, ${b})`,
    (a, b) => `${a}.clip(${b}, null)`,
    (a, b) => `bool.where(${a}, ${b})`,
    (a, b) => `bool.where(${b}, ${a})`,
  ];
  const cases = [
    ...calls.flatMap((call) => dtypes.flatMap((a) => operands.map((b) => call(a, b)))),
    ...numbers.flatMap((a) => numbers.map((b) => `bool.where(${a}, ${b})`)),
    ...['3', '2.5', '0.5, 3', '0, 2.5', '0, 1, 0.25', '1, 3'].map((args) => `cx.arange(${args})`),
  ];
  const editor = openInEditor(
    [
      `declare const cx: import('lanework').Context;`,
      ...dtypes.map((dtype) => `const ${dtype} = cx.zeros([2, 2], '${dtype}');`),
      ...cases.map((code, i) => `const dtype${i} = ${code}.dtype;`),
    ].join('\n'),
  );
  expect(editor.errors()).toEqual([]);

  const cx = await createContext({ backend: 'cpu', threads: 1 });
  const tensors = dtypes.map((dtype) => cx.zeros([2, 2], dtype));
  const realDType = (code) => {
    try {
      return new Function('cx', ...dtypes, `return ${code}.dtype`)(cx, ...tensors);
    } catch (error) {
      // uint32 with a signed dtype, or a dot product of shapes that do not match.
      expect(error.message).toMatch(/no dtype holds|cannot multiply/);
    }
  };
  const wrong = cases.flatMap((code, i) => {
    const type = editor.typeOf(`dtype${i}`);
    const typed = (type.isUnion() ? type.types : [type]).map(({ value }) => value);
    const real = realDType(code);
    const hasFraction = /\d\.\d|e-/.test(code);
    const isRight =
      real === 'float32' && hasFraction ? `${typed}` === real : !real || typed.includes(real);
    return isRight ? [] : `${code} is ${real}, and typed ${typed.join(' | ')}`;
  });
  expect(wrong).toEqual([]);
});
