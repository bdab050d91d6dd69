import { readFileSync } from 'node:fs';
import { LaneworkError } from '../../src/errors.js';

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
