import { newArray } from '../../tensor/dtype.js';
import { sizeOf } from '../../tensor/shape.js';
import { type DecodedArray, decodedArray } from '../array.js';
import { type Bytes, npyInputOf, type NpyOptions, toBytes } from '../input.js';
import { chooseDType, fill, loadsAs, type ReadJob } from './body.js';
import { parseHeader } from './header.js';

function runOn<T>(file: Uint8Array, job: ReadJob<T>): T {
  for (let step = job.next(); ; step = job.next()) {
    if (step.done) return step.value;
    const { into, position } = step.value;
    into.set(file.subarray(position, position + into.length));
  }
}

/**
 * Reads a file written by `numpy.save`. float16 loads as float32. 64-bit integers load as int32 if
 * every value fits, else as float64 if every value is exact; otherwise that is a `dtype` error.
 * A complex array has pairs as its `data`. Types cannot tell, so it is typed as real.
 *
 * @example
 * const x = cx.tensor(decodeNpy(await response.arrayBuffer()));
 */
export function decodeNpy(bytes: Bytes, options: NpyOptions = {}): DecodedArray {
  const input = npyInputOf('decodeNpy', options);
  const file = toBytes(input, bytes);
  const header = parseHeader(input, file, file.length);
  const dtype = runOn(file, chooseDType(input, header));
  const data = newArray(dtype, sizeOf(header.shape));
  runOn(file, fill(input, header, dtype, data));
  return decodedArray(data, ...loadsAs(header, dtype)) as DecodedArray;
}
