// How each operation runs on pieces. One with no rule needs its operands whole.
import { isNode } from '../../../expr/node.js';
import { complexParts } from '../../../operations/complex.js';
import { composed } from '../../../operations/composed.js';
import * as declared from '../../../operations/elementwise.js';
import { isFloat } from '../../../tensor/dtype.js';
import { type Given, nodesIn, type Rule } from '../call.js';
import type { Trace } from '../trace.js';
import * as counting from './counting.js';
import * as within from './elementwise.js';
import * as indexing from './indexing.js';
import * as products from './products.js';
import * as reductions from './reductions.js';
import { ravel, reshape } from './reshaping.js';
import { scan } from './scans.js';
import { average, corrcoef, cov } from './weighted.js';

const named = (names: string | readonly string[], rule: Rule): Record<string, Rule> =>
  Object.fromEntries((typeof names === 'string' ? names.split(' ') : names).map((n) => [n, rule]));

/** For an operation that writes its result to memory, where others fuse. That limits a piece's rows. */
const storing =
  (rule: Rule): Rule =>
  (call) => {
    const result = rule(call);
    for (const node of nodesIn(result)) if (call.cutOf(node)) call.trace.noteStored(node);
    return result;
  };

const pointwise = [declared.fromRows, declared.elementwise, declared.casts, composed, complexParts];
const quantiles = 'median quantile percentile nanmedian nanquantile nanpercentile';
const extrema = 'min max argmin argmax nanmin nanmax nanargmin nanargmax';

const fusing: Record<string, Rule> = {
  ...named(pointwise.flatMap(Object.keys), within.elementwise),
  ...named('zerosLike onesLike fullLike', within.elementwise),
  ...named('transpose moveaxis swapaxes matrixTranspose expandDims', within.onlyOn('x')),
  ...named('lookup searchsorted digitize isin', within.onlyOn('x')),
  ...named('flip roll repeat gradient', within.alongAnotherAxis()),
  ...named('split unstack', within.alongAnotherAxis(0)),
  diff: within.alongAnotherAxis(-1),
  nanToNum: within.withScalars(['nan', 'posinf', 'neginf'], within.elementwise),
  interp: within.withScalars(['left', 'right'], within.onlyOn('x')),
  squeeze: within.squeeze,
  stack: within.stack,
  concat: within.concat,
  cross: within.cross,
  takeAlongAxis: within.takeAlongAxis,
  ravel,
  reshape,
  slice: indexing.slice,
  take: indexing.take,
  outer: products.outer,
};

const stored: Record<string, Rule> = {
  ...named('sum nansum', reductions.sum),
  ...named('prod nanprod', reductions.prod),
  ...named('mean nanmean', reductions.mean),
  ...named('var std nanvar nanstd', reductions.spread),
  ...named(extrema, reductions.extremum),
  ...named('any all', reductions.truth),
  count: reductions.count,
  norm: reductions.norm,
  ptp: reductions.ptp,
  allclose: reductions.allclose,
  average,
  cov,
  corrcoef,
  ...named(quantiles, within.alongAnotherAxis()),
  ...named('sort argsort topk argtopk', within.alongAnotherAxis(-1)),
  ...named('cumsum cumulativeSum', scan('sum')),
  ...named('cumprod cumulativeProd', scan('prod')),
  cummin: scan('min'),
  cummax: scan('max'),
  compact: indexing.compact,
  nonzero: indexing.nonzero,
  bincount: counting.bincount,
  ...named('histogram histogram2d', counting.histogram),
  scatter: counting.scatter,
  matmul: products.matmul,
  dot: products.dot,
  vecdot: products.vecdot,
  tensordot: products.tensordot,
  einsum: products.einsum,
  ...named('sqdist nearest', products.distances),
};

export const byRule: Rule = (call) => {
  const rule = fusing[call.name] ?? (stored[call.name] && storing(stored[call.name]));
  if (!rule) return call.needWhole();
  // Totals, carries and extents are all sized by the shape of a row.
  const unsized = nodesIn(call.given).filter((node) => call.trace.hasUnknownRows(node));
  return unsized.length > 0 && rule !== within.elementwise ? call.needWhole(unsized) : rule(call);
};

/** What gives whole numbers from whole numbers. */
const INTEGRAL = new Set(
  (
    'add sub mul floorDiv mod neg abs sign positive minimum maximum clip where ' +
    'slice take compact stack concat transpose moveaxis reshape ravel squeeze expandDims flip ' +
    'sort topk diff sum cumsum min max cummin cummax ptp'
  ).split(' '),
);

/** Whether a call has an operand of 64-bit integers, and gives such integers. */
export function keepsIntegers(trace: Trace, name: string, given: Given): boolean {
  if (!INTEGRAL.has(name)) return false;
  const values = [given.x, given.y, given.min, given.max, given.arrays].flat(2);
  const isWide = (item: unknown): boolean => isNode(item) && !!trace.markOf(item).int64;
  const isInteger = (item: unknown): boolean =>
    isNode(item)
      ? isWide(item) || (!isFloat(item.dtype) && !item.shadow)
      : typeof item !== 'number' || Number.isInteger(item);
  // A product of two large numbers is past 2^53, so it is given as the float that it is.
  if (name === 'mul' && values.filter(isWide).length > 1) return false;
  return values.some(isWide) && values.every(isInteger);
}

/** A cast, an index or a count is a plain integer, even of integers that stand for floats. */
export const keepsShadow = (name: string): boolean =>
  !(name in declared.casts) &&
  !/^astype$|arg|count|histogram|nonzero|searchsorted|digitize|nearest/.test(name);
