// The iteration space of a phase that moves pairs on the GPU. It marks each access that is known to be
// to one half of an aligned pair, so that both halves can be one request.
import type { NodeOf } from '../../expr/node.js';
import type { Location, Value } from '../../ir/value.js';
import type { Slot } from '../plan.js';
import type { Index } from '../space.js';
import { SharingSpace } from './sharing-space.js';

export class PairSpace extends SharingSpace {
  private readonly evenProducts = new Set<Value | undefined>();

  /** A half is an `indexed` access with a record: the address is the pair's, and the field says which. */
  override locate(view: NodeOf<'input'>, index: Index, written = false): Location {
    const { offset, strides, dynamic } = index;
    const slot = view.source as Slot;
    const endsInPair = !slot.unpadded || slot.length % 2 === 0;
    const isAligned = strides.every((stride) => stride % 2 === 0) && this.isEven(dynamic);
    if (slot.dtype !== 'float32' || !endsInPair || !isAligned)
      return super.locate(view, index, written);
    const field = offset & 1;
    return {
      binding: this.step.bind(slot, written),
      kind: 'indexed',
      address: this.addressIn(slot, { ...index, offset: offset - field }, true),
      record: { width: 2, field },
    };
  }

  protected override times(value: Value, factor: number): Value | undefined {
    const product = super.times(value, factor);
    if (factor % 2 === 0 || this.isEven(value)) this.evenProducts.add(product);
    return product;
  }

  private isEven(value?: Value): boolean {
    if (!value || this.evenProducts.has(value)) return true;
    return value.op === 'add' && value.args.every((arg) => this.isEven(arg));
  }
}
