import { expect } from 'vitest';
import { namesIn } from '../../src/cli/names-read.js';
import { test } from './support.js';

const input = '1\n2\n6\n';

test('the last statement gives the result', async ({ folder }) => {
  const text = '# centre it\r\nd = x - mean(x)\r\ny = d * k;\r\n';
  const result = await folder.eval(text, 'x=- k=2', { input });
  expect(result).toMatchObject({ status: 0, stdout: '-4\n-2\n6\n', stderr: '' });
});

test('each step of an iteration runs every statement', async ({ folder }) => {
  const result = await folder.eval('d = 2 * x; x += d', 'x=1 --steps 3 --into x');
  expect(result).toMatchObject({ status: 0, stdout: '27\n', stderr: '' });
});

test('a mistake is a usage error that gives its line', async ({ folder }) => {
  const { status, stderr } = await folder.eval('d = x\nd + y', 'x=1');
  expect([status, stderr]).toEqual([2, expect.stringContaining('line 2, column 5')]);
});

test('a binding that is hidden before it is read gives a warning', async ({ folder }) => {
  const { stdout, stderr } = await folder.eval('k = 3; k # not 2', 'k=2');
  expect([stdout, stderr]).toEqual(['3\n', 'lanework: warning: the formula does not use k.\n']);
});

test.for([
  ['a = a + 1; b = 2; a * b # c', 'a'],
  ['a, b = c, 1\nb + a', 'c'],
  ['a = 1\n+ a\nb += a', 'ab'],
  ['a = 1 +\na\nc = sum(b, axis=0)', 'ab'],
])('%j reads %s', ([text, expected]) => {
  const { read } = namesIn(text);
  expect([...'abc'].filter((name) => read.has(name)).join('')).toBe(expected);
});
