import { type CsvOptions, decodeCsv } from 'lanework/io';
import type { ByteStream } from '../../src/io/byte-stream.js';
import type { RowSource } from '../../src/io/source.js';
import { openText } from '../../src/io/text/source.js';
import { newArray, realDType } from '../../src/tensor/dtype.js';
import { plain, refusal } from './support.js';

export const bytesOf = (source): Uint8Array =>
  typeof source === 'string' ? Buffer.from(source) : source;

export function read(source, options: CsvOptions = {}) {
  const warnings = [];
  const onWarning = (text) => warnings.push(text);
  const table = decodeCsv(bytesOf(source), { name: 't.csv', onWarning, ...options });
  return { ...plain(table), columns: table.columns, warnings };
}

export const valuesOf = (source, options?: CsvOptions) => read(source, options).values;
export const refused = (source, options?: CsvOptions) => refusal(() => read(source, options));

/** Overwrites each chunk with the next, as a file's stream may, and counts what it has given. */
export function streamOf(source, chunkLength = 2 ** 16, repeats = true) {
  const bytes = bytesOf(source);
  const stream = {
    repeats,
    given: 0,
    open: 0,
    fractionRead: () => stream.given / bytes.length,
    async *chunks() {
      const chunk = new Uint8Array(chunkLength);
      stream.open++;
      try {
        for (stream.given = 0; stream.given < bytes.length;) {
          const part = bytes.subarray(stream.given, stream.given + chunkLength);
          chunk.set(part);
          stream.given += part.length;
          yield chunk.subarray(0, part.length);
        }
      } finally {
        stream.open--;
      }
    },
  };
  return stream;
}

export async function open(stream: ByteStream, options: CsvOptions = {}) {
  const warnings = [];
  const onWarning = (text) => warnings.push(text);
  return { source: await openText(stream, { name: 't.csv', onWarning, ...options }), warnings };
}

export async function readAll(source: RowSource, count: number) {
  const width = source.shape[1] ?? 1;
  const into = newArray(realDType(source.dtype), count * width);
  const values: number[] = [];
  for (let rows = 0; ;) {
    const got = await source.read(rows, count, into);
    for (let i = 0; i < got * width; i++) values.push(into[i]);
    rows += got;
    if (got < count) return { shape: [rows, ...source.shape.slice(1)], values };
  }
}
