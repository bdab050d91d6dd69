// The functions of lanework/signal and lanework/linalg, as bindings for the command's formula.
import { LaneworkError } from '../errors.js';
import type { Context, Expr } from '../index.js';
import { camelCase, ourFunction } from '../formula/spellings.js';
import { tokenize } from '../formula/tokens.js';
import { functions } from '../operations/index.js';

type Library = Record<string, (...args: unknown[]) => unknown>;

/** Functions of NumPy and SciPy that we lack. The nearest of our names is often not the one to use. */
const STAND_INS: Readonly<Record<string, string>> = {
  fft2: 'fftn(x, axes=[-2, -1])',
  ifft2: 'ifftn(x, axes=[-2, -1])',
  rfft2: 'rfftn(x, axes=[-2, -1])',
  irfft2: 'irfftn(x, axes=[-2, -1])',
  fftconvolve: "convolve(a, b, method='fft')",
  convolve2d: 'convolve(a, b)',
  correlate2d: 'correlate(a, b)',
  eig: 'eigh(a), but only if a is symmetric',
  eigvals: 'eigvalsh(a), but only if a is symmetric',
  pinv: 'lstsq(a, b).x for pinv(a) @ b',
  zoom: 'resize_image(x, shape)',
  slidingWindowView: 'sliding_windows(x, size)',
};

const refusal = (name: string, standIn: string) => (): never => {
  throw new LaneworkError('formula', `${name}: there is no such function. Write ${standIn}.`);
};

/** They are loaded only for a formula that calls something other than an operation. */
export async function libraryFor(cx: Context, formula: string): Promise<Library> {
  const tokens = tokenize(formula);
  const isCall = (i: number): boolean => tokens[i + 1].text === '(' && !tokens[i + 1].startsLine;
  const names = tokens.flatMap(({ kind, text }, i) => (kind === 'name' ? { text, i } : []));
  if (names.every(({ text, i }) => !isCall(i) || functions.has(ourFunction(text)))) return {};

  const called = new Set(names.flatMap(({ text, i }) => (isCall(i) ? camelCase(text) : [])));
  // A variable that is named like a function stays one, even before a line that starts with a bracket.
  const variables = new Set(names.map(({ text }) => camelCase(text)).filter((x) => !called.has(x)));
  const entries = await Promise.all([import('../signal/index.js'), import('../linalg/index.js')]);
  // A function finds its context in an array, which here may be written as a list.
  const asArray = (value: unknown): unknown =>
    Array.isArray(value) ? cx.formula('value', { value: value as Expr[] }) : value;
  const refusals = Object.entries(STAND_INS)
    .filter(([name]) => called.has(name))
    .map(([name, standIn]) => ({ [name]: refusal(name, standIn) }));
  return Object.fromEntries(
    [...entries, ...refusals]
      .flatMap((entry) => Object.entries(entry as Library))
      .filter(([name]) => !variables.has(name))
      .map(([name, run]) => [
        name,
        (first: unknown, ...rest: unknown[]) => run(asArray(first), ...rest),
      ]),
  );
}
