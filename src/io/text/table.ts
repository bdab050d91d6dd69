// Works out from the start of a text how its table is to be read.
import type { Coroutine } from '../../coroutine.js';
import type { DType } from '../../tensor/dtype.js';
import { formatError } from '../input.js';
import { warnOfAmbiguities } from './ambiguities.js';
import { pickColumns } from './columns.js';
import { checkTextSize } from './encoding.js';
import { endOfOtherLines, findHashRows } from './hash-rows.js';
import { findLayout, type Layout } from './layout.js';
import type { LineBuffer } from './line-buffer.js';
import { commentOutLines } from './lines.js';
import { isDelimiter, type TextInput } from './options.js';
import { warnOfIndex } from './row-index.js';
import { markComments } from './rows.js';
import { measureSample, takeSample } from './sample.js';

export interface Table {
  layout: Layout;
  /** The wanted columns' indices, from 0, in the order asked for. */
  columns: number[];
  dtype: DType;
  /** The line from which those that start with # are rows, or 0 if they are all comments. */
  hashRows: number;
  /** Warnings about the layout, which follow those about the values. */
  doubts: string[];
}

// How much of comments and blank lines is searched for rows, before the layout is decided.
const maxSkippedLength = 2 ** 22;

/** Marks comments and ignored lines in some lines of text, the first of which is `line`. */
export function markLines(
  text: string,
  line: number,
  ignored: ReadonlySet<number>,
): { text: string; declared?: string } {
  const marked = markComments(commentOutLines(text, ignored, line));
  // Excel takes the delimiter from a first line such as `sep=;`.
  const match = line === 1 && /^"?sep=(.)"?(?=\n)/i.exec(marked);
  if (!match || !isDelimiter(match[1])) return { text: marked };
  return { text: marked.slice(match[0].length), declared: match[1] };
}

interface Head {
  text: string;
  delimiter: string | undefined;
  isWhole: boolean;
  hashRows: number;
}

/** Enough of the text for a full sample. */
function* readHead(input: TextInput, buffer: LineBuffer): Coroutine<Head> {
  const ignored = new Set(input.options.ignoreLines);
  for (let length = 2 ** 18; ; length *= 2) {
    const { text: raw, isWhole } = yield* buffer.peek(length);
    if (isWhole && raw === '') throw formatError(input, 'the file is empty.');
    const { text, declared } = markLines(raw, 1, ignored);
    const head = { text, delimiter: input.options.delimiter ?? declared, isWhole, hashRows: 0 };
    const { isFull, skipped } = measureSample(text);
    if (isFull) return head;
    if (!isWhole && skipped < maxSkippedLength) continue;

    const found = findHashRows(input, text, head.delimiter);
    if (found) return { ...head, text: found.text, hashRows: found.fromLine };
    if (isWhole || endOfOtherLines(text) > 0) return head;
    checkTextSize(input, 2 * length);
  }
}

/** Leaves `buffer` at the start of the text. */
export function* findTable(input: TextInput, buffer: LineBuffer): Coroutine<Table> {
  const { text, delimiter, isWhole, hashRows } = yield* readHead(input, buffer);
  const sample = takeSample(input, text, delimiter, isWhole);
  if (sample.rows.length === 0) throw formatError(input, 'the file has no rows.');
  const layout = findLayout(input, sample);
  const { codePageAssumed } = buffer.chunks;
  const columns = pickColumns(input, { ...layout, codePageAssumed });

  const doubts: string[] = [];
  const deferred = { ...input, warn: (message: string) => void doubts.push(message) };
  warnOfAmbiguities(deferred, sample, layout);
  warnOfIndex(deferred, layout);
  return { layout, columns, dtype: input.dtype ?? 'float64', hashRows, doubts };
}

/** The shape of the array. One row with no header is a list. */
export function shapeOf<Rows extends number | null>(
  input: TextInput,
  { layout, columns }: Table,
  rows: Rows,
): (number | Rows)[] {
  if (rows === 1 && !layout.names && input.options.columns === undefined) return [columns.length];
  return columns.length === 1 ? [rows] : [rows, columns.length];
}
