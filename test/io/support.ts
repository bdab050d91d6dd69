import { readFileSync } from 'node:fs';
import { LaneworkError } from '../../src/errors.js';
import { openArray } from '../../src/io/open.js';
import type { OpenOptions } from '../../src/io/open-options.js';
import { numbersPerRow } from '../../src/io/rows.js';
import type { RowSource } from '../../src/io/source.js';
import { newArray, realDType } from '../../src/tensor/dtype.js';

export const fixture = (name) => readFileSync(new URL(`../fixtures/io/${name}`, import.meta.url));

const recorded = JSON.parse(fixture('expected.json').toString());

/** What NumPy held, as [name, { shape, values }], for `arrays` or `images`. */
export const expected = (group) =>
  Object.entries<{ shape: number[]; values: string }>(recorded[group]).map(
    ([name, { shape, values }]) =>
      [name, { shape, values: values ? values.split(' ').map(Number) : [] }] as const,
  );

export const plain = ({ shape, data }) => ({ shape, values: Array.from(data) });

/** The LaneworkError that `action` throws, as "code: message". */
export function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof LaneworkError) return `${error.code}: ${error.message}`;
    throw error;
  }
  return 'nothing was thrown';
}

/** A version 1.0 .npy file with any text as its header. */
export function npyWith(header, body: Uint8Array = new Uint8Array()) {
  const text = Buffer.from(header);
  const start = Buffer.from('\x93NUMPY\x01\x00\0\0', 'latin1');
  start.writeUInt16LE(text.length, 8);
  return Buffer.concat([start, text, body]);
}

export const npyOf = (descr, shape, body?: ArrayBufferView, fortran = false) =>
  npyWith(
    `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape},), }\n`,
    body && new Uint8Array(body.buffer, body.byteOffset, body.byteLength),
  );

/** The LaneworkError that `promise` rejects with, as "code: message". */
export const rejection = (promise: Promise<unknown>) =>
  promise.then(
    () => 'nothing was thrown',
    (error) =>
      refusal(() => {
        throw error;
      }),
  );

/** `bytes` as a pipe gives them, in one buffer that is used again. */
export async function* pipeOf(bytes: Uint8Array, chunkSize = 5000) {
  const buffer = new Uint8Array(chunkSize);
  for (let at = 0; at < bytes.length; at += chunkSize) {
    const part = bytes.subarray(at, at + chunkSize);
    buffer.set(part);
    yield buffer.subarray(0, part.length);
  }
}

/** Reads a source from its first row to its last, `rows` at a time. */
export async function readRows(source: RowSource, rows = 1000) {
  const width = numbersPerRow(source);
  const into = newArray(realDType(source.dtype), rows * width);
  const parts = [];
  let done = 0;
  for (let count = rows; count === rows; done += count) {
    count = await source.read(done, rows, into);
    parts.push(Array.from(into.subarray(0, count * width)));
  }
  const shape = source.shape.map((length) => length ?? done);
  return { shape, dtype: source.dtype, values: [].concat(...parts) };
}

/** All that `openArray` gives for a file or a text, with its warnings. */
export async function readArray(file, options: OpenOptions = {}, rows = 1000) {
  const warnings: string[] = [];
  const source = await openArray(typeof file === 'string' ? Buffer.from(file) : file, {
    name: 'f',
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  return { ...(await readRows(source, rows).finally(() => source.close?.())), warnings };
}
