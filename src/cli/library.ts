// The functions of lanework/signal and lanework/linalg, as bindings for the command's formula.
import type { Context, Expr } from '../index.js';
import { camelCase, ourFunction } from '../formula/spellings.js';
import { tokenize } from '../formula/tokens.js';
import { functions } from '../operations/index.js';

type Library = Record<string, (...args: unknown[]) => unknown>;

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
  return Object.fromEntries(
    entries
      .flatMap((entry) => Object.entries(entry as Library))
      .filter(([name]) => !variables.has(name))
      .map(([name, run]) => [
        name,
        (first: unknown, ...rest: unknown[]) => run(asArray(first), ...rest),
      ]),
  );
}
