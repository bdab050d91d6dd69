// Opens a text table as a source of rows.
import type { ByteStream } from '../byte-stream.js';
import { joinBytes } from '../join-bytes.js';
import type { RowSource } from '../source.js';
import { decodeCsv } from './decode.js';
import type { CsvOptions } from './options.js';

/** Reads what `decodeCsv` reads, some rows at a time. */
export async function openText(stream: ByteStream, options: CsvOptions): Promise<RowSource> {
  const parts: Uint8Array[] = [];
  for await (const chunk of stream.chunks()) parts.push(new Uint8Array(chunk));
  const { data, shape, dtype } = decodeCsv(joinBytes(parts), options);
  const width = shape[1] ?? 1;
  return {
    name: options.name ?? 'decodeCsv',
    dtype,
    shape,
    access: stream.repeats ? 'forward' : 'once',
    heldBytes: data.byteLength,
    async read(start, count, into) {
      const rows = Math.max(Math.min(count, shape[0] - start), 0);
      into.set(data.subarray(start * width, (start + rows) * width));
      return rows;
    },
  };
}
