import { type AnyDType, bytesOf } from '../../tensor/dtype.js';
import { type AnyArray, type EncodableArray, toRowMajor } from '../array.js';
import { joinBytes } from '../join-bytes.js';
import { typeCodes } from './elements.js';

const preamble = '\x93NUMPY\x01\x00';
const alignment = 64;

export function npyHeader(shape: readonly number[], dtype: AnyDType): Uint8Array {
  const descr = (typeCodes[dtype].slice(1) === '1' ? '|' : '<') + typeCodes[dtype];
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;

  const textStart = preamble.length + 2;
  const size = Math.ceil((textStart + dictionary.length + 1) / alignment) * alignment;
  const text = `${preamble}\0\0${dictionary}`.padEnd(size - 1) + '\n';
  const header = Uint8Array.from(text, (character) => character.charCodeAt(0));
  new DataView(header.buffer).setUint16(preamble.length, size - textStart, true);
  return header;
}

/** The header and the elements separately, so that writing a file need not copy the elements. */
export function npyParts({ data, shape, dtype }: AnyArray): Uint8Array[] {
  return [npyHeader(shape, dtype), bytesOf(data)];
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
