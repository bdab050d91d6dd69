// Stands in for the counter behind `cx.profile`, so that the library's own dispatches go through the
// detector of `lanework bench --counters`.
import { expect } from 'vitest';
import { LineTally } from '../../src/counters/by-line/line-tally.js';

/** Sizes serve only to name invocations, which then go by their linear numbers. */
const launch = { grid: [1, 1, 1], block: [1, 1, 1] };
/** Enough for each pass of a radix sort. An iterative method repeats a shader far more often. */
const MOST_REPEATS = 4;

/** The source of every dispatch so far. */
export const audited = [];
let job;

export const auditWith = (logDispatch) => async (device, dispatch) => {
  const { name, code } = dispatch.source;
  const repeats = job.sources.filter((source) => source === dispatch.source).length;
  job.sources.push(dispatch.source);
  if (repeats >= MOST_REPEATS) return;
  const { counts } = await logDispatch(device, dispatch, (shader) => new LineTally(shader, launch));
  const text = (line) => code.split('\n')[line - 1].trim();
  for (const { variable, lines, detail } of counts.races) {
    job.found.add(`race on ${variable}: ${name}: ${detail}\n${lines.map(text).join('\n')}`);
  }
  for (const { site, variable } of counts.reached.filter(({ outOfRange }) => outOfRange > 0)) {
    job.found.add(`out of range in ${variable.name}: ${name}: ${text(site.line)}`);
  }
};

export async function hazardsOf(cx, work) {
  job = { sources: [], found: new Set() };
  const { kernels } = await cx.profile(work, { counters: true });
  expect(kernels.length).toBeGreaterThan(0);
  expect(job.sources).toHaveLength(kernels.length);
  audited.push(...job.sources);
  return [...job.found];
}
