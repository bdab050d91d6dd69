import * as linalg from 'lanework/linalg';
import * as signal from 'lanework/signal';
import { createContext } from 'lanework';
import { expect } from 'vitest';
import { libraryFor } from '../../src/cli/library.js';
import { test } from './support.js';

const valuesOf = async (run) => {
  const { status, stdout, stderr } = await run;
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout
    .trim()
    .split(/[\s,]+/)
    .map(Number);
};

test('the command knows every function of the entries', async () => {
  const cx = await createContext({ backend: 'cpu', threads: 1 });
  const known = Object.keys(await libraryFor(cx, 'f(x)'));
  expect(known.sort()).toEqual(Object.keys({ ...signal, ...linalg }).sort());
  expect(await libraryFor(cx, 'sum(x)')).toEqual({});
  await cx.dispose();
});

test("they take files, lists and NumPy's spellings, and give records", async ({ folder }) => {
  folder.write({ 'A.csv': '2,0\n0,4\n' });
  const formula = `w, v = eigh(A); x = solve_triangular([[1, 0], [2, 1]], w, lower=True)
    concat([x, abs(fft([1, 1])), hanning(3), svd(A, full_matrices=False).s])`;
  expect(await valuesOf(folder.eval(formula, 'A=A.csv'))).toEqual([2, 0, 2, 0, 0, 1, 0, 4, 2]);
});

test('a variable may be named like one of them', async ({ folder }) => {
  const formula = 'det = 3; y = det\n(a, b) = (inv, solve([[2]], [y])[0]); a + b';
  expect(await valuesOf(folder.eval(formula, 'inv=1'))).toEqual([2.5]);
});

test('a singular matrix fails, with advice that a formula can follow', async ({ folder }) => {
  const { status, stderr } = await folder.eval('inv([[[1]], [[0]]])', '');
  expect(status).toBe(1);
  expect(stderr).toContain("Matrix 1 of the stack is singular. Pass onError 'nan'");
  const advised = folder.eval("inv([[[1]], [[0]]], onError='nan').flatten()", '');
  expect(await valuesOf(advised)).toEqual([1, NaN]);
});

test('a bound number is a parameter, and a list of whole numbers is floats', async ({ folder }) => {
  const formula = "uniform_filter([0, 1], size=n, mode='constant', cval=c) + fftfreq(2, d)";
  expect(await valuesOf(folder.eval(formula, 'n=2.0 c=1.5 d=2.5e-1'))).toEqual([0.75, -1.5]);
});

test('a bound fraction keeps its precision in a list', async ({ folder }) => {
  const run = folder.eval('convolve(float64([1]), [a, a])', 'a=0.1');
  expect(await valuesOf(run)).toEqual([0.1, 0.1]);
});

test('a function that has another name here is pointed to', async ({ folder }) => {
  const { status, stderr } = await folder.eval('fft2([[1]])', '');
  expect(status).not.toBe(0);
  expect(stderr).toContain('Write fftn(x, axes=[-2, -1]).');
});
