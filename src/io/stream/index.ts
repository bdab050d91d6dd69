// What `streamFormula` fetches on first use. A browser's build of it has short names for all that is internal.
import type { Context } from '../../api/context.js';
import { checkOptions } from '../../expr/arguments.js';
import { shapeError } from '../../tensor/shape.js';
import type { ResultRows, StreamOptions } from '../stream-types.js';
import { Job } from './job.js';

export async function* streamRows(
  cx: Context,
  text: string,
  bindings: Readonly<Record<string, unknown>>,
  options: StreamOptions,
): AsyncGenerator<ResultRows, void, undefined> {
  if (!cx?.runtime) throw shapeError('streamFormula', 'the first argument is a context.');
  checkOptions('streamFormula', [options], ['memory', 'results', 'onProgress', 'signal']);
  const { results = [''] } = options;
  if (!Array.isArray(results) || new Set(results).size < results.length)
    throw shapeError('streamFormula', 'results is a list of names, each given once.');
  const job = await Job.open(cx, text, bindings ?? {}, options);
  try {
    for await (const rows of job.run()) yield { ...rows, data: rows.data.slice() };
  } finally {
    job.close();
  }
}
