import type { AnyDType } from '../../tensor/dtype.js';
import { roundUp } from '../../tensor/shape.js';
import { type EncodableArray, toRowMajor } from '../array.js';
import { joinBytes } from '../join-bytes.js';
import { type Written, writtenBytes, writtenDType } from '../written.js';
import { typeCodes } from './elements.js';

const preamble = '\x93NUMPY\x01\x00';
const alignment = 64;

/** With a `leastSize`, it is padded to that, so that it can replace a header that was written before. */
export function npyHeader(
  shape: readonly number[],
  dtype: AnyDType | 'int64',
  leastSize = 0,
): Uint8Array {
  const code = dtype === 'int64' ? 'i8' : typeCodes[dtype];
  const descr = (code.slice(1) === '1' ? '|' : '<') + code;
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;

  const textStart = preamble.length + 2;
  const size = Math.max(roundUp(textStart + dictionary.length + 1, alignment), leastSize);
  const text = `${preamble}\0\0${dictionary}`.padEnd(size - 1) + '\n';
  const header = Uint8Array.from(text, (character) => character.charCodeAt(0));
  new DataView(header.buffer).setUint16(preamble.length, size - textStart, true);
  return header;
}

/** The header and the elements separately, so that writing a file need not copy the elements. */
export function npyParts(array: Written): Uint8Array[] {
  return [npyHeader(array.shape, writtenDType(array)), writtenBytes(array)];
}

/**
 * Writes a .npy file, as `numpy.save` does: version 1.0, little-endian, row-major.
 *
 * @example
 * const bytes = encodeNpy({ data: await x.read(), shape: x.shape, dtype: x.dtype });
 */
export function encodeNpy(array: EncodableArray): Uint8Array<ArrayBuffer> {
  return joinBytes(npyParts(toRowMajor('encodeNpy', array)));
}
