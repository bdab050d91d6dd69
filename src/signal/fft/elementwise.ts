// The elementwise work around passes, as nodes that fuse into them.
import { constant } from '../../expr/leaves.js';
import type { Node } from '../../expr/node.js';
import { broadcastTo, coordinate } from '../../expr/ops/views.js';
import { applied } from '../../expr/promotion.js';
import type { Value } from '../../ir/value.js';
import type { DType } from '../../tensor/dtype.js';
import type { Shape } from '../../tensor/shape.js';
import { times, type Complex } from './arithmetic.js';
import type { Parts, Side } from './pass.js';
import { asCircle, circleNumbers, rootOfSquare, rootOfUnity } from './roots.js';

/** `cost` is that of one part. Where both are in one kernel, they share what is common. */
export const complexMap = (
  name: string,
  cost: number,
  inputs: readonly Node[],
  compute: (...values: Value[]) => Complex,
): Parts =>
  [0, 1].map((part) => {
    const lower = (...values: Value[]): Value => compute(...values)[part];
    return applied({ name: `${name} ${part}`, cost, lower }, inputs.at(-1)!.dtype, inputs);
  });

export const product = (x: Parts, y: Parts): Parts =>
  complexMap('complex product', 3, [...x, ...y], (a, b, c, d) => times([a, b], [c, d]));

/**
 * Positions along `axis`, to make roots of. On the CPU they broadcast, so the planner makes a table
 * of those. On the GPU they have all of `shape`, so it computes each where it is used.
 */
export function positions(shape: Shape, axis: number, side: Side): Node {
  const along = coordinate(shape, axis);
  return side === 'gpu' ? broadcastTo(along, shape) : along;
}

const rootsBy =
  (name: string, cost: number, root: typeof rootOfUnity) =>
  (k: Node, steps: number, dtype: DType): Parts => {
    const circle = circleNumbers(steps).map((n, i) => constant(n, i > 0 ? dtype : 'int32'));
    return complexMap(name, cost, [k, ...circle], (at, ...rest) => root(at, asCircle(rest)));
  };

/** exp(-2 pi i k / steps). */
export const roots = rootsBy('root of unity', 20, rootOfUnity);
/** exp(-2 pi i k^2 / steps). */
export const chirp = rootsBy('chirp', 35, rootOfSquare);
