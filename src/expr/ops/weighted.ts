// Weighted means, and the covariances that are built on them.
import { checkAxes, differ, formatShape, pick, sameShape, shapeError } from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import type { Node } from '../node.js';
import { cast, floatDType } from '../promotion.js';
import { diagonal } from './axes.js';
import { clip, op, where } from './elementwise.js';
import { mean } from './moments.js';
import { matmul } from './products.js';
import { lengthOver, over, sum } from './reductions.js';
import { broadcastTo, concat, insertAxis, placeAxes, reshape, transpose } from './views.js';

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

/** A matrix even for one variable. The mean is taken away first, so nothing cancels. */
function covariances(operation: string, arrays: readonly Node[], sampling: Sampling): Node {
  const { rowvar, ddof, fweights, aweights } = sampling;
  const given = [fweights ?? [], aweights ?? []].flat();
  const dtype = floatDType([...arrays, ...given]);
  const asRows = (x: Node): Node => {
    if (x.shape.length > 2)
      throw shapeError(operation, `it needs a vector or a matrix, not ${formatShape(x.shape)}.`);
    if (x.shape.length < 2) return reshape(cast(x, dtype), [1, x.shape[0] ?? 1]);
    return rowvar ? cast(x, dtype) : transpose(cast(x, dtype));
  };
  const x = concat(arrays.map(asRows), 0, operation);
  const [, observations] = x.shape;
  for (const { shape } of given) {
    if (shape.length !== 1 || differ(shape[0], observations))
      throw shapeError(
        operation,
        `the weights must be [${observations}], not ${formatShape(shape)}.`,
      );
  }
  const factors = given.map((each) => cast(each, dtype));
  const weights = factors[1] ? op('mul', factors[0], factors[1]) : factors[0];
  const [centre, totals] = average(x, weights, 1, true);
  const deviations = op('sub', x, centre);
  let lost = constant(ddof, dtype);
  if (aweights)
    lost = op(
      'div',
      op('mul', sum(op('mul', weights, factors.at(-1)!), { axes: [0] }), ddof),
      totals,
    );
  const scatter = matmul(
    weights ? op('mul', deviations, weights) : deviations,
    transpose(deviations),
    operation,
  );
  return op('div', scatter, op('maximum', op('sub', totals, lost), 0));
}

const scalarIfOne = (matrix: Node): Node => (matrix.shape[0] === 1 ? reshape(matrix, []) : matrix);

export const cov = (arrays: readonly Node[], sampling: Sampling): Node =>
  scalarIfOne(covariances('cov', arrays, sampling));

export function corrcoef(arrays: readonly Node[], rowvar: boolean): Node {
  const matrix = covariances('corrcoef', arrays, { rowvar, ddof: 1 });
  const spreads = op('sqrt', diagonal('corrcoef', matrix, 0, [0, 1]));
  return scalarIfOne(clip(op('div', op('div', matrix, insertAxis(spreads, 1)), spreads), -1, 1));
}
