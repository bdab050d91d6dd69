// Roots of unity, to the last bit or so. Their angles are reduced in integers, which is exact.
import { flipSign } from '../../ir/math/float.js';
import { sineAndCosine } from '../../ir/math/trigonometric.js';
import { select, type Value } from '../../ir/value.js';
import type { Complex } from './arithmetic.js';

/** A number of equal steps around the circle: as an integer, and a quarter over it as a float. */
export interface Circle {
  readonly steps: Value;
  readonly quartersPerStep: Value;
  readonly radiansPerQuarterStep: Value;
}

/** The numbers of a `Circle`, in its order. */
export const circleNumbers = (steps: number): number[] => [steps, 4 / steps, Math.PI / 2 / steps];

export const asCircle = ([steps, quartersPerStep, radiansPerQuarterStep]: Value[]): Circle => ({
  steps,
  quartersPerStep,
  radiansPerQuarterStep,
});

const nearestWhole = (x: Value): Value => x.apply('nearest').convert('i32');

/** exp(-2 pi i k / steps), for `k` within a few turns of 0. */
export function rootOfUnity(k: Value, circle: Circle): Complex {
  const { type } = circle.quartersPerStep;
  const quarters = nearestWhole(k.convert(type).mul(circle.quartersPerStep));
  // Either term may wrap, but their difference is small.
  const rest = quarters.mul(circle.steps).sub(k.shl(2));
  const [sine, cosine] = sineAndCosine(rest.convert(type).mul(circle.radiansPerQuarterStep), false);
  const isEven = quarters.and(1).eq(0);
  const next = quarters.add(1);
  return [
    flipSign(select(isEven, cosine, sine), quarters.shl(30)),
    flipSign(select(isEven, sine, cosine), next.shl(30)),
  ];
}

/** A number within a turn of 0 that is as far around as a * b, for `a` below a turn and `b` to 2^15. */
function productAround(a: Value, b: Value, { steps, quartersPerStep }: Circle): Value {
  const { type } = quartersPerStep;
  const turns = a.convert(type).mul(b.convert(type)).mul(quartersPerStep).mul(0.25);
  return a.mul(b).sub(nearestWhole(turns).mul(steps));
}

/** The root of k^2, which 32 bits do not hold. */
export function rootOfSquare(k: Value, circle: Circle): Complex {
  const high = productAround(productAround(k, k.shr(15), circle), k.like(2 ** 15), circle);
  return rootOfUnity(high.add(productAround(k, k.and(2 ** 15 - 1), circle)), circle);
}
