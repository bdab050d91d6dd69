import { decodeNpy } from 'lanework/io';
import { expect } from 'vitest';
import { asTerminal, test } from './support.js';

test('a complex result is 1+2j in text, and [re, im] in JSON', async ({ folder }) => {
  const formula = '[[1 + 2j, -0.5j], [3, inf]]';
  expect((await folder.eval('(1 + 1j) ** 2')).stdout).toBe('0+2j\n');
  expect((await folder.eval(formula)).stdout).toBe('1+2j\t-0-0.5j\n3+0j\tinf+0j\n');
  expect((await folder.eval(formula, '', asTerminal)).stdout).toContain(
    'inf+0j]]\ncomplex64 [2, 2]',
  );
  expect(JSON.parse((await folder.eval(`${formula}[:, 1]`, '--json')).stdout)).toEqual({
    version: 1,
    shape: [2],
    dtype: 'complex64',
    data: [
      [-0, -0.5],
      ['Infinity', 0],
    ],
  });
});

test('it goes through a .npy file, and a table can be read as complex', async ({ folder }) => {
  folder.write({ 'x.csv': '-4\n9\n' });
  await folder.eval('sqrt(x)', 'x=x.csv --dtype complex128 -o z.npy');
  const { data, dtype } = decodeNpy(folder.read('z.npy'));
  expect([[...data], dtype]).toEqual([[0, 2, 3, 0], 'complex128']);
  expect((await folder.eval('z * z', 'z=z.npy --dtype float32')).stdout).toBe('-4+0j\n9+0j\n');
});

test('a state that is iterated must be complex from the start', async ({ folder }) => {
  const refused = await folder.eval('z * z + 1j', 'z=0 --into z --steps 2');
  expect([refused.status, refused.stderr]).toEqual([
    2,
    expect.stringContaining('--dtype z=complex128'),
  ]);
  const { stdout } = await folder.eval('z * z + 1j', 'z=0 --into z --steps 2 --dtype z=complex128');
  expect(stdout).toBe('-1+1j\n');
  expect((await folder.eval('z * c', 'z=0.1j c=-2+1j --into z')).stdout).toBe('-0.1-0.2j\n');
});
