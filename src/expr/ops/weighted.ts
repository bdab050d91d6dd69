// Weighted means, and the covariances that are built on them.
import { isFloat, type DType } from '../../tensor/dtype.js';
import { checkAxes, differ, formatShape, pick, sameShape, shapeError } from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import type { Node } from '../node.js';
import { cast, floatDType } from '../promotion.js';
import { diagonal, knownLength } from './axes.js';
import { clip, difference, op, where } from './elementwise.js';
import { mean, norm } from './moments.js';
import { matmul } from './products.js';
import { lengthOver, over, sum } from './reductions.js';
import { requiring } from './require.js';
import { broadcastTo, concat, insertAxis, narrow, placeAxes, reshape, transpose } from './views.js';

/** The mean and the sum of its weights. Weights that sum to 0 give NaN. */
export function average(
  x: Node,
  weights: Node | undefined,
  axis: unknown,
  keepdims: boolean,
): Node[] {
  const along = over('average', x, axis, keepdims);
  if (!weights) {
    const plain = mean(x, along);
    return [plain, constant(lengthOver(x, along), plain.dtype, plain.shape)];
  }
  const axes = checkAxes('average', axis, x.shape);
  const dtype = floatDType([x, weights]);
  let factors = cast(weights, dtype);
  if (!sameShape(weights.shape, x.shape)) {
    if (!sameShape(weights.shape, pick(x.shape, axes))) {
      const pair = `${formatShape(weights.shape)} match neither ${formatShape(x.shape)}`;
      throw shapeError('average', `the weights ${pair} nor its axes [${axes.join(', ')}].`);
    }
    factors = placeAxes(
      factors,
      x.shape.map((n, i) => (axes.includes(i) ? n : 1)),
      axes,
    );
  }
  const total = sum(factors, along);
  const result = op(
    'div',
    sum(op('mul', cast(x, dtype), factors), along),
    where(op('eq', total, 0), NaN, total),
  );
  return [result, broadcastTo(total, result.shape)];
}

export interface Sampling {
  /** Each row is a variable, and each column an observation. */
  readonly rowvar: boolean;
  readonly ddof: number;
  readonly fweights?: Node;
  readonly aweights?: Node;
}

/** A row for each variable. Integers are less the first of their row, which a float might blur. */
function asRows(operation: string, arrays: readonly Node[], rowvar: boolean, dtype: DType): Node {
  const parts = arrays.map((given) => {
    const { shape } = given;
    if (shape.length > 2)
      throw shapeError(operation, `it needs a vector or a matrix, not ${formatShape(shape)}.`);
    const x =
      shape.length < 2 ? reshape(given, [1, shape[0] ?? 1]) : rowvar ? given : transpose(given);
    knownLength(operation, x, 0);
    return isFloat(x.dtype) || x.shape[1] === 0
      ? cast(x, dtype)
      : difference(x, narrow(x, 1, 0, 1), dtype);
  });
  return concat(parts, 0, operation);
}

/** Weights that are not negative, and for `areCounts` whole. */
function checkedWeights(given: Node, observations: number, dtype: DType, areCounts: boolean): Node {
  if (given.shape.length !== 1 || differ(given.shape[0], observations))
    throw shapeError(
      'cov',
      `the weights must be [${observations}], not ${formatShape(given.shape)}.`,
    );
  const weights = cast(given, dtype);
  return requiring(
    'weights',
    weights,
    op('eq', areCounts ? op('floor', weights) : weights, op('abs', weights)),
  );
}

/** The products of each row with each. The mean is taken away before, so nothing cancels. */
const scatterOf = (weighed: Node, deviations: Node): Node => matmul(weighed, transpose(deviations));

const scalarIfOne = (matrix: Node): Node => (matrix.shape[0] === 1 ? reshape(matrix, []) : matrix);

export function cov(arrays: readonly Node[], { rowvar, ddof, fweights, aweights }: Sampling): Node {
  const dtype = floatDType([...arrays, fweights ?? [], aweights ?? []].flat());
  const x = asRows('cov', arrays, rowvar, dtype);
  const [counts, trust] = [fweights, aweights].map(
    (given, i) => given && checkedWeights(given, x.shape[1], dtype, i === 0),
  );
  const weights = counts && trust ? op('mul', counts, trust) : (counts ?? trust);
  const [centre, totals] = average(x, weights, 1, true);
  const deviations = op('sub', x, centre);
  const perDegree = trust ? op('div', sum(op('mul', weights!, trust), { axes: [0] }), totals) : 1;
  const freedom = op('maximum', op('sub', totals, op('mul', perDegree, ddof)), 0);
  const scatter = scatterOf(weights ? op('mul', deviations, weights) : deviations, deviations);
  return scalarIfOne(op('div', scatter, freedom));
}

export function corrcoef(arrays: readonly Node[], rowvar: boolean): Node {
  const x = asRows('corrcoef', arrays, rowvar, floatDType(arrays));
  const rows = { axes: [1], keepdims: true };
  const deviations = op('sub', x, mean(x, rows));
  // As unit vectors, their products stay in range.
  const units = op('div', deviations, norm(deviations, rows));
  const scatter = scatterOf(units, units);
  const lengths = op('sqrt', diagonal('corrcoef', scatter, 0, [0, 1]));
  return scalarIfOne(clip(op('div', op('div', scatter, insertAxis(lengths, 1)), lengths), -1, 1));
}
