import type { AnyOperand, Context, FormulaBinding } from '../index.js';
import type { RowSource } from './source.js';
import type { ResultRows, StreamOptions } from './stream-types.js';

/**
 * Evaluates a formula over arrays that need not fit in memory, a piece at a time. A binding may be a
 * source from {@link openArray}, or anything that `cx.formula` takes. It gives the rows of each result
 * in order, and the bits do not depend on `memory`. The sources are left open.
 *
 * @example
 * const x = await openArray(await open('large.npy')); // From node:fs/promises.
 * for await (const { data } of streamFormula(cx, 'x - mean(x)', { x })) await save(data);
 */
export async function* streamFormula(
  cx: Context,
  text: string,
  bindings: Readonly<Record<string, RowSource | FormulaBinding<AnyOperand>>>,
  options: StreamOptions = {},
): AsyncGenerator<ResultRows, void, undefined> {
  // It is built on the core, which the rest of this entry does without.
  const { streamRows } = await import('./stream/index.js');
  yield* streamRows(cx, text, bindings, options);
}
