import { LaneworkError } from '../../errors.js';
import { bytesOf } from '../../tensor/dtype.js';
import { type EncodableArray, toRowMajor } from '../array.js';
import { int64Bytes, type Written } from '../written.js';
import { joinBytes } from '../join-bytes.js';
import { typeNames } from './dtypes.js';
import { metadataKey } from './header.js';

const alignment = 8;
/** The int64 values that are converted at once. */
const runLength = 2 ** 17;

const numberBytes = ({ data, int64 }: Written): number => (int64 ? 8 : data.BYTES_PER_ELEMENT);
const elementBytes = (array: Written): number =>
  array.dtype === 'complex64' ? 8 : numberBytes(array);

function headerOf(name: string, tensors: [string, Written][]): Uint8Array {
  let end = 0;
  const entries = tensors.map(([key, array]) => {
    if (key === metadataKey) {
      throw new LaneworkError('format', `${name}: safetensors reserves the name ${metadataKey}.`);
    }
    if (array.dtype === 'complex128') {
      const advice = 'Cast it to complex64, or write .npy.';
      throw new LaneworkError('dtype', `${name}: this format cannot hold complex128. ${advice}`);
    }
    const dtype = typeNames[array.int64 ? 'int64' : array.dtype];
    const offsets = [end, (end += array.data.length * numberBytes(array))];
    return [key, { dtype, shape: array.shape, data_offsets: offsets }];
  });
  const text = new TextEncoder().encode(JSON.stringify(Object.fromEntries(entries)));
  const length = Math.ceil(text.length / alignment) * alignment;
  const header = new Uint8Array(8 + length).fill(0x20);
  new DataView(header.buffer).setBigUint64(0, BigInt(length), true);
  header.set(text, 8);
  return header;
}

function* partsOf(header: Uint8Array, tensors: [string, Written][]): Generator<Uint8Array> {
  yield header;
  for (const [, { data, int64 }] of tensors) {
    if (!int64) yield bytesOf(data);
    else
      for (let at = 0; at < data.length; at += runLength)
        yield int64Bytes(data.subarray(at, at + runLength));
  }
}

/** The parts of a safetensors file, which do not copy the elements. `name` is for messages. */
export function safetensorsParts(
  name: string,
  arrays: Record<string, Written>,
): Iterable<Uint8Array> {
  // With the widest elements first, every tensor is aligned.
  const tensors = Object.entries(arrays).sort(([, a], [, b]) => elementBytes(b) - elementBytes(a));
  return partsOf(headerOf(name, tensors), tensors);
}

/**
 * Writes a safetensors file, with each tensor named by its key. The format has every dtype but
 * complex128.
 *
 * @example
 * const weights = { data: Float32Array.of(1, 2, 3, 4), shape: [2, 2] };
 * const bias = { data: Float32Array.of(0, 1), shape: [2] };
 * const bytes = encodeSafetensors({ weights, bias });
 */
export function encodeSafetensors<Name extends string>(
  // An interface has no index signature, so it matches only the second form.
  arrays: Record<string, EncodableArray> | Record<Name, EncodableArray>,
): Uint8Array<ArrayBuffer> {
  const tensors = Object.entries<EncodableArray>(arrays).map(([name, array]) => [
    name,
    toRowMajor(`encodeSafetensors: ${name}`, array),
  ]);
  return joinBytes([...safetensorsParts('encodeSafetensors', Object.fromEntries(tensors))]);
}
