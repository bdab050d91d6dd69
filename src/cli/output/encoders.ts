// Turns the rows of a result into bytes. .npy and text are written as they come, and the others at the end.
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodedArray } from '../../io/array.js';
import { jsonValues } from '../../io/json/encode.js';
import { npyHeader } from '../../io/npy/encode.js';
import { numbersPerRow } from '../../io/rows.js';
import type { ResultRows } from '../../io/stream-types.js';
import { tableBlocks } from '../../io/text/table-blocks.js';
import { type Written, writtenBytes, writtenDType } from '../../io/written.js';
import { newArray, realDType, type TypedArray } from '../../tensor/dtype.js';
import { fileError } from '../exit.js';
import { abridged, formatElement, rowsShown } from '../result-text.js';
import type { Parts } from '../standard-output.js';

export interface Sink {
  write(parts: Parts): Promise<void>;
  /** Set if the start can be written again. */
  overwriteStart?(bytes: Uint8Array): Promise<unknown>;
}

export interface Encoder {
  /** The rows are only lent. */
  add(rows: ResultRows): Promise<void>;
  /** `shape` is that of all the rows. */
  end(shape: readonly number[]): Promise<void>;
}

export const isWhole = ({ shape, wholeShape }: ResultRows): boolean => shape[0] === wholeShape[0];

const copyBytes = 2 ** 22;

/** Holds bytes in a file that has no name, so that nothing is left however the process ends. */
async function spool(): Promise<Sink & { copyTo(sink: Sink): Promise<void> }> {
  const failed = (error: unknown): never => {
    throw fileError('write', `a temporary file in ${tmpdir()}`, error);
  };
  const folder = await mkdtemp(join(tmpdir(), 'lanework-')).catch(failed);
  const file = await open(join(folder, 'rows'), 'w+').catch(failed);
  const remove = (): Promise<void> => rm(folder, { recursive: true, force: true }).catch(() => {});
  await remove();
  return {
    async write(parts) {
      for (const part of parts) await file.writeFile(part).catch(failed);
    },
    async copyTo(sink) {
      const buffer = new Uint8Array(copyBytes);
      for (
        let at = 0, read;
        (read = (await file.read(buffer, 0, copyBytes, at)).bytesRead);
        at += read
      )
        await sink.write([buffer.subarray(0, read)]);
      await file.close();
      // Windows removes no file that is open.
      await remove();
    },
  };
}

/** The header has the length. If that is unknown, a file's is written again, and a pipe must wait for it. */
export async function npyEncoder(sink: Sink, first: ResultRows): Promise<Encoder> {
  const dtype = writtenDType(first);
  const isKnown = !first.wholeShape.includes(null);
  const longest = first.wholeShape.map((length) => length ?? Number.MAX_SAFE_INTEGER);
  const header = npyHeader(longest, dtype);
  const held = isKnown || sink.overwriteStart ? undefined : await spool();
  if (!held) await sink.write([header]);
  return {
    add: (rows) => (held ?? sink).write([writtenBytes(rows)]),
    async end(shape) {
      if (held) await sink.write([npyHeader(shape, dtype)]).then(() => held.copyTo(sink));
      else if (!isKnown) await sink.overwriteStart!(npyHeader(shape, dtype, header.length));
    },
  };
}

export function tableEncoder(sink: Sink, delimiter: string): Encoder {
  return {
    async add(rows) {
      const startsPlane = rows.shape.length > 2 && rows.start > 0 && rows.data.length > 0;
      if (startsPlane) await sink.write(['\n']);
      await sink.write(tableBlocks(rows, delimiter));
    },
    async end() {},
  };
}

/** The items of a list, without its brackets. */
function* withoutBrackets(blocks: Iterable<string>): Generator<string> {
  let held: string | undefined;
  for (const block of blocks) {
    if (held) yield held;
    held = held === undefined ? block.slice(1) : block;
  }
  yield held!.slice(0, -1);
}

/** Nested lists, and then `ending`. */
export function jsonEncoder(sink: Sink, ending: string): Encoder {
  return {
    async add(rows) {
      if (rows.shape.length === 0) return sink.write(jsonValues(rows));
      if (rows.shape[0] === 0) return;
      await sink.write([rows.start === 0 ? '[' : ',']);
      await sink.write(withoutBrackets(jsonValues(rows)));
    },
    end: ([length]) => sink.write([length === undefined ? '' : length ? ']' : '[]', ending]),
  };
}

export const scalarEncoder = (sink: Sink): Encoder => ({
  add: (rows) => sink.write([`${formatElement(rows, 0)}\n`]),
  async end() {},
});

function joined(like: ResultRows, parts: readonly TypedArray[], rows: number): Written {
  const data = newArray(realDType(like.dtype), rows * numbersPerRow(like));
  parts.reduce((at, part) => (data.set(part, at), at + part.length), 0);
  return { ...decodedArray(data, like.shape.with(0, rows), like.dtype), int64: like.int64 };
}

/** For a terminal. It keeps only the rows that are shown. */
export function abridgedEncoder(sink: Sink, like: ResultRows, columns: number): Encoder {
  const width = numbersPerRow(like);
  const [first, last] = rowsShown(width);
  const head: TypedArray[] = [];
  let tail: TypedArray[] = [];
  return {
    async add({ data, shape: [count], start }) {
      const leading = Math.min(Math.max(first - start, 0), count);
      if (leading > 0) head.push(data.slice(0, leading * width));
      for (let row = Math.max(leading, count - last); row < count; row++)
        tail = [...tail, data.slice(row * width, (row + 1) * width)].slice(-last);
    },
    end([length]) {
      const kept = Math.min(length, first) + tail.length;
      return sink.write([abridged(joined(like, [...head, ...tail], kept), columns, length - kept)]);
    },
  };
}

/** For a format that needs the whole array. `check` throws if this many bytes are too many to hold. */
export function wholeEncoder(
  sink: Sink,
  like: ResultRows,
  encode: (array: Written) => Promise<Parts>,
  check: (bytes: number) => void,
): Encoder {
  const parts: TypedArray[] = [];
  let bytes = 0;
  return {
    async add(rows) {
      if (isWhole(like)) return rows === like ? sink.write(await encode(rows)) : undefined;
      check((bytes += rows.data.byteLength));
      parts.push(rows.data.slice());
    },
    async end([length]) {
      if (!isWhole(like)) await sink.write(await encode(joined(like, parts.splice(0), length)));
    },
  };
}
