// A real or a complex number in the scalar language, so that an algorithm is written once for both.
import { formatOf, highWord, powerOfTwo } from '../../ir/math/float.js';
import { select, type Operand, type Value } from '../../ir/value.js';
import { constantOf } from './constants.js';

/** A `select` that is decided now if it can be. */
export function choose(condition: Value, whenTrue: Value, whenFalse: Value): Value {
  const known = constantOf(condition);
  if (known === undefined) return select(condition, whenTrue, whenFalse);
  return known ? whenTrue : whenFalse;
}

/** The binary exponent of a magnitude, kept to where both its power and the reciprocal are normal. */
export function exponentOf(magnitude: Value): Value {
  const { topMantissa, bias } = formatOf(magnitude.type);
  const exponent = highWord(magnitude.abs()).shr(topMantissa).sub(bias);
  return exponent.max(1 - bias).min(bias - 1);
}

/** The power of two that brings a magnitude near 1, and the one that brings it back. Both are exact. */
export function scalesOf(magnitude: Value): [down: Value, up: Value] {
  const exponent = exponentOf(magnitude);
  return [powerOfTwo(exponent.neg(), magnitude.type), powerOfTwo(exponent, magnitude.type)];
}

/** The gap between 1 and the next float. */
export const epsilonOf = ({ type }: Value): number => 2 ** -formatOf(type).mantissa;

/** Products are rounded before they are added, so a row less an exact multiple of itself is 0. */
export class Scalar {
  /** One part, or the real and the imaginary. The operands of a method have as many. */
  constructor(readonly parts: readonly Value[]) {}

  get real(): Value {
    return this.parts[0];
  }

  map(change: (part: Value, index: number) => Value): Scalar {
    return new Scalar(this.parts.map(change));
  }

  /** A real number, as one of this kind. */
  like(real: Operand): Scalar {
    return this.map((part, i) => part.like(i === 0 ? real : 0));
  }

  /** This where the condition holds, and else `other`. */
  where(condition: Value, other: Scalar | Operand): Scalar {
    const { parts } = other instanceof Scalar ? other : this.like(other);
    return this.map((part, i) => choose(condition, part, parts[i]));
  }

  add(other: Scalar): Scalar {
    return this.map((part, i) => part.add(other.parts[i]));
  }

  sub(other: Scalar): Scalar {
    return this.map((part, i) => part.sub(other.parts[i]));
  }

  scale(factor: Value): Scalar {
    return this.map((part) => part.mul(factor));
  }

  divideBy(divisor: Value): Scalar {
    return this.map((part) => part.div(divisor));
  }

  neg(): Scalar {
    return this.map((part) => part.neg());
  }

  conj(): Scalar {
    return this.map((part, i) => (i === 0 ? part : part.neg()));
  }

  mul(other: Scalar): Scalar {
    const [[a, b], [c, d]] = [this.parts, other.parts];
    return b ? new Scalar([a.mul(c).sub(b.mul(d)), a.mul(d).add(b.mul(c))]) : this.scale(c);
  }

  div(other: Scalar): Scalar {
    if (this.parts.length === 1) return this.divideBy(other.real);
    const [down] = scalesOf(other.largestPart());
    const divisor = other.scale(down);
    return this.scale(down).mul(divisor.conj()).divideBy(divisor.squared());
  }

  /** Within a factor of the modulus, and it cannot overflow. NaN if a part is. */
  largestPart(): Value {
    return this.parts.map((part) => part.abs()).reduce((a, b) => a.max(b));
  }

  /** The square of the modulus. */
  squared(): Value {
    return this.parts.map((part) => part.mul(part)).reduce((a, b) => a.add(b));
  }

  /** Of modulus 1, in this one's direction. That of 0 is 1. */
  phase(): Scalar {
    if (this.parts.length === 1) return this.map((x) => select(x.lt(0), x.like(-1), 1));
    const scaled = this.scale(scalesOf(this.largestPart())[0]);
    return scaled.divideBy(scaled.squared().sqrt()).where(this.isZero().not(), 1);
  }

  isZero(): Value {
    return this.largestPart().eq(0);
  }

  isNan(): Value {
    return this.largestPart().isNan();
  }
}
