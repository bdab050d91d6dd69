import type { Value } from '../../ir/value.js';
import { Space } from '../space.js';

/** A space with one parameter for each stride, so that equal addresses are equal values. */
export class SharingSpace extends Space {
  private readonly factors = new Map<number, Value>();

  protected override times(value: Value, factor: number): Value | undefined {
    if (factor === 0 || factor === 1) return super.times(value, factor);
    if (!this.factors.has(factor)) this.factors.set(factor, this.step.word(factor));
    return value.mul(this.factors.get(factor)!);
  }
}
