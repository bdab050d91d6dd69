import { LaneworkError } from '../../errors.js';
import {
  checkShape,
  formatShape,
  sameShape,
  shapeError,
  sizeOf,
  UNKNOWN,
} from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import { makeNode, type Node, type Staged } from '../node.js';
import { cast, checkInteger, floatDType } from '../promotion.js';
import { numbers } from '../staging.js';
import { inRange } from './gather.js';
import { extremum, over } from './reductions.js';
import { scatterRows } from './scatter.js';

export function checkWeights(operation: string, x: Node, weights?: Node): void {
  if (!weights || sameShape(weights.shape, x.shape)) return;
  const pair = `${formatShape(weights.shape)} do not match the values ${formatShape(x.shape)}`;
  throw shapeError(operation, `the weights ${pair}.`);
}

export const extremesOf = (x: Node): Staged<number[]> =>
  numbers(
    ['min', 'max'].map((name) => extremum(name, x, over(name, x, null))),
    [0, 255],
  );

export function bincount(x: Node, weights?: Node, length?: number): Node {
  checkInteger('bincount', 'the values', x);
  checkWeights('bincount', x, weights);
  const dtype = weights ? floatDType([weights]) : 'int32';
  if (length !== undefined) {
    const empty = constant(0, dtype, checkShape('bincount', length));
    const addends = weights ? cast(weights, dtype) : constant(1, dtype);
    return scatterRows(empty, inRange('bincount', x, length, 'raise'), addends, 'sum');
  }
  function* resolve([values, addends]: readonly Node[]): Staged<Node> {
    const [least, most] = sizeOf(values.shape) === 0 ? [0, -1] : yield* extremesOf(values);
    if (least < 0) throw new LaneworkError('index', `bincount: the value ${least} is negative.`);
    return bincount(values, addends, most + 1);
  }
  const inputs = weights ? [x, weights] : [x];
  return makeNode({ kind: 'deferred', shape: [UNKNOWN], dtype, resolve }, inputs);
}
