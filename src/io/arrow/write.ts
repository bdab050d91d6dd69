// Writes the IPC file format, with the library.
import {
  batchType,
  bool,
  Column,
  type DataType,
  field,
  float32,
  float64,
  int,
  int64,
  Table,
  tableToIPC,
} from '@uwdata/flechette';
import { bytesOf, bytesPerElement, type DType, newArray } from '../../tensor/dtype.js';
import type { DecodedArray } from '../array.js';
import { int64Bytes } from '../written.js';

const types: Record<DType, () => DataType> = {
  bool,
  float32,
  float64,
  int8: () => int(8, true),
  int16: () => int(16, true),
  int32: () => int(32, true),
  uint8: () => int(8, false),
  uint16: () => int(16, false),
  uint32: () => int(32, false),
};

/** Batches are kept small, since a reader of a pipe holds one whole. */
const numbersPerBatch = 2 ** 20;
const minBatchRows = 2 ** 10;

function packBits(values: Uint8Array): Uint8Array {
  const bits = new Uint8Array(Math.ceil(values.length / 8));
  for (let i = 0; i < values.length; i++) if (values[i]) bits[i >>> 3] |= 1 << (i & 7);
  return bits;
}

export function* tableParts(
  { data, dtype }: DecodedArray,
  names: readonly string[],
  asInt64: boolean,
): Generator<Uint8Array> {
  const width = names.length;
  const rows = data.length / width;
  const batchRows = Math.max(minBatchRows, Math.floor(numbersPerBatch / width));
  const lengths = Array.from({ length: Math.ceil(rows / batchRows) }, (_, batch) =>
    Math.min(batchRows, rows - batch * batchRows),
  );
  const sizeOf = (count: number): number =>
    dtype === 'bool' ? Math.ceil(count / 8) : count * (asInt64 ? 8 : bytesPerElement(dtype));

  function columnBytes(batch: number, column: number): Uint8Array {
    const first = batch * batchRows * width + column;
    const count = lengths[batch];
    const values = width === 1 ? data.subarray(first, first + count) : newArray(dtype, count);
    if (width > 1) for (let i = 0; i < count; i++) values[i] = data[first + i * width];
    if (dtype === 'bool') return packBits(bytesOf(values));
    return asInt64 ? int64Bytes(values) : bytesOf(values);
  }

  // The library lays out the whole file at once. It is given a placeholder for every buffer, so
  // that the columns can be gathered one at a time, and the table is not held twice.
  const placeholder = new Uint8Array(sizeOf(lengths[0] ?? 0));
  const type = asInt64 ? int64() : types[dtype]();
  const Batch = batchType(type);
  const batches = lengths.map((length) => {
    const values = placeholder.subarray(0, sizeOf(length));
    const batch = new Batch({ length, nullCount: 0, type, validity: new Uint8Array(0), values });
    // The constructor would cut the bytes to `length`.
    return Object.assign(batch, { values });
  });
  const schema = { fields: names.map((name) => field(name, type, false)) };
  const parts: Uint8Array[] = [];
  const sink = {
    write: (bytes: Uint8Array) => void parts.push(bytes),
    pad: (count: number) => void parts.push(new Uint8Array(count)),
    finish: () => null,
  };
  tableToIPC(
    new Table(
      schema,
      names.map(() => new Column(batches, type)),
    ),
    { format: 'file', sink },
  );

  let next = 0;
  for (const part of parts) {
    if (part.buffer !== placeholder.buffer) yield part;
    else yield columnBytes(Math.floor(next / width), next++ % width);
  }
}
