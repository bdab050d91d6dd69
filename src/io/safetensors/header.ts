// The safetensors header: a length, and JSON that gives each tensor's type, shape and bytes.
import { LaneworkError } from '../../errors.js';
import { damagedError, isCount, parsing } from '../columns/damage.js';
import { viewOf } from '../columns/region.js';
import { formatError, type Input, plural, quote, quoteList, showCount } from '../input.js';
import { type OpenFile, readFully } from '../file.js';
import { wrongFormat } from '../signature.js';

export interface TensorEntry {
  name: string;
  dtype: string;
  shape: number[];
  /** Its first byte in the file, and the one after its last. */
  start: number;
  end: number;
}

export const metadataKey = '__metadata__';
/** The format's own limit. */
const maxHeaderBytes = 100_000_000;
const openingBrace = 0x7b;

const isCounts = (value: unknown): value is number[] =>
  Array.isArray(value) && value.every(isCount);

function entryOf(input: Input, name: string, value: unknown, dataStart: number): TensorEntry {
  const { dtype, shape, data_offsets: offsets } = Object(value) as Record<string, unknown>;
  if (typeof dtype === 'string' && isCounts(shape) && isCounts(offsets) && offsets.length === 2) {
    const [start, end] = offsets.map((offset) => dataStart + offset);
    if (start <= end) return { name, dtype, shape, start, end };
  }
  throw damagedError(input, `${quote(name)} lacks a valid dtype, shape or data_offsets`);
}

/** The format has the tensors cover the data, with no overlap and no gap. */
function checkOffsets(input: Input, entries: TensorEntry[], dataStart: number, size: number): void {
  let end = dataStart;
  for (const entry of [...entries].sort((a, b) => a.start - b.start || a.end - b.end)) {
    const name = quote(entry.name);
    if (entry.end > size) {
      throw damagedError(
        input,
        `${name} ends at byte ${showCount(entry.end)} of ${showCount(size)}`,
      );
    }
    if (entry.start < end) throw damagedError(input, `${name} overlaps another tensor`);
    if (entry.start > end)
      throw damagedError(input, `the bytes before ${name} belong to no tensor`);
    end = entry.end;
  }
  if (end === size || !Number.isFinite(size)) return;
  input.warn(
    `${input.name}: the ${plural(size - end, 'byte')} after the last tensor were not read.`,
  );
}

/** Reads at rising positions. The file's size may be Infinity, if it is not known. */
export async function readHeader(input: Input, file: OpenFile): Promise<TensorEntry[]> {
  const { size } = await file.stat();
  const head = new Uint8Array(Math.min(size, 9));
  await readFully(input, file, head, 0);
  if (head[8] !== openingBrace) throw formatError(input, wrongFormat('a safetensors file', head));
  const length = Number(viewOf(head).getBigUint64(0, true));
  if (length < 2 || 8 + length > size) throw damagedError(input, 'it ends within its header');
  if (length > maxHeaderBytes) {
    throw new LaneworkError(
      'limit',
      `${input.name}: the header takes ${showCount(length)} bytes, and the limit is 100 MB.`,
    );
  }
  const text = new Uint8Array(length);
  text[0] = openingBrace;
  await readFully(input, file, text.subarray(1), head.length);
  const header: object = parsing(input, () => {
    try {
      return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(text));
    } catch (cause) {
      // The parser's message quotes the file, control characters and all.
      throw new Error('its header is not JSON', { cause });
    }
  });
  const entries = Object.entries(header)
    .filter(([name]) => name !== metadataKey)
    .map(([name, value]) => entryOf(input, name, value, 8 + length));
  checkOffsets(input, entries, 8 + length, size);
  return entries;
}

export function findTensor(
  input: Input,
  entries: TensorEntry[],
  name: string | undefined,
): TensorEntry {
  if (entries.length === 0) throw formatError(input, 'the file holds no tensors.');
  if (name === undefined && entries.length === 1) return entries[0];
  const found = entries.find((entry) => entry.name === name);
  if (found) return found;
  const names = quoteList(entries.map((entry) => entry.name));
  if (name === undefined) throw formatError(input, `the file holds ${names}. Pick one by name.`);
  throw formatError(input, `no tensor is named ${quote(String(name))}. It holds ${names}.`);
}
