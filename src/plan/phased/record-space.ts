// The iteration space of a phase on the CPU. Its accesses are many and its rows short, so it makes
// addresses that the code generator can see to be near each other.
import type { NodeOf } from '../../expr/node.js';
import type { Location } from '../../ir/value.js';
import type { Index } from '../space.js';
import { SharingSpace } from './sharing-space.js';

/** Runs and pairs in either direction, and what a butterfly reads. They are few enough to compile for, however short a row is. */
const RECORD_WIDTHS = [-2, -1, 2, 4, 8, 16];

export class RecordSpace extends SharingSpace {
  override locate(view: NodeOf<'input'>, index: Index, written = false): Location {
    const width = index.strides[1];
    if (!RECORD_WIDTHS.includes(width) || index.offset < 0)
      return super.locate(view, index, written);
    const field = index.offset % width;
    const location = super.locate(view, { ...index, offset: index.offset - field }, written);
    if (location.kind === 'strided')
      return { ...location, stride: undefined, record: { width, field } };
    return { ...location, address: location.address.add(field) };
  }
}
