// Detects the delimiter, by splitting the start of the file with each candidate and scoring it.
import { isName, isNumber } from './cells.js';
import { lineEnd } from './lines.js';
import { isDecimalCommaColumn, isSpacedWithDecimalCommas } from './decimal-comma.js';
import type { TextInput } from './options.js';
import { eachRow, quoteError, type Row, type Sample, type SampleRow } from './rows.js';

const sampleLines = 500;
const sampleLength = 2 ** 18;
const minSampleLines = 8;

/**
 * Where the sample ends: after `sampleLines` lines besides comments and blanks, or fewer if they are
 * long. `isFull` if more text would not add to it. `skipped` is the length of comments and blanks.
 */
export function measureSample(text: string): { end: number; isFull: boolean; skipped: number } {
  let end = 0;
  let length = 0;
  let start = 0;
  for (let lines = 0; start < text.length;) {
    const next = lineEnd(text, start) + 1;
    if (text[start] !== '#' && text[start] !== '\n') {
      lines++;
      length += next - start;
      end = next;
    }
    start = next;
    if (lines === sampleLines || length > (lines < minSampleLines ? 16 : 1) * sampleLength) {
      return { end, isFull: true, skipped: start - length };
    }
  }
  return { end, isFull: false, skipped: start - length };
}

const numbersLength = (row: Row): number =>
  row.cells.reduce((length, cell) => length + (isNumber(cell) ? cell.length : 0), 0);

interface Candidate extends Sample {
  score: number;
  width: number;
}

const fullWidthRows = ({ rows, width }: Candidate): number =>
  rows.filter((row) => row.cells.length === width).length;

function split(head: string, delimiter: string): Candidate {
  const rows: SampleRow[] = [];
  let adjacent = false;
  let comments: readonly string[] = [];
  eachRow(head, delimiter, (row) => {
    if (row.comments.length > 0) comments = row.comments;
    const blank = row.filled === 0 && !row.quotedEmpty && !row.quoteProblem;
    // Above a row of text, "" is a blank line under a title, not an empty cell.
    while (!blank && rows.at(-1)?.quotedEmpty && row.cells.some(isName)) {
      rows.pop();
      adjacent = false;
    }
    if (!blank) {
      rows.push({ ...row, comments, adjacent });
      comments = [];
    }
    adjacent = !blank;
  });

  // The table is the rows of one length that hold the most digits.
  const groups = new Map<number, { typical: SampleRow[]; score: number }>();
  for (const row of rows) {
    const score = numbersLength(row);
    if (score === 0) continue;
    const group = groups.get(row.cells.length) ?? { typical: [], score: 0 };
    group.typical.push(row);
    group.score += score;
    groups.set(row.cells.length, group);
  }
  const [best = { typical: [], score: 0 }] = [...groups.values()].sort((a, b) => b.score - a.score);
  const width = (best.typical[0] ?? rows.at(-1))?.cells.length ?? 0;
  return { delimiter, rows, ...best, width };
}

function chooseDelimiter(input: TextInput, head: string): Sample {
  // The sort is stable, so this order breaks ties.
  const [best] = ['\t', ';', ',', '|']
    .filter((delimiter) => head.includes(delimiter))
    .map((delimiter) => split(head, delimiter))
    .filter(({ width }) => width > 1)
    .sort((a, b) => b.score - a.score);

  // Spaces are common inside cells, so space is the delimiter only if it scores best.
  const spaced = split(head, ' ');
  const widthToBeat = best?.delimiter === '\t' && best.score > 0 ? best.width : 1;
  if (spaced.width > widthToBeat && spaced.score > (best?.score ?? 0)) {
    const plain = spaced.typical.filter((row) => row.cells.every(isNumber));
    if (!best?.score || 2 * plain.length > spaced.typical.length) return spaced;
    if (fullWidthRows(spaced) > fullWidthRows(best)) return spaced;
  }
  // R's header of quoted names, above no rows.
  if (!best && /^"[^"\n]+"(?: "[^"\n]+")+\s*$/.test(head)) return spaced;
  if (!best || (best.score === 0 && spaced.score > 0)) return split(head, '\t');
  if (best.delimiter !== ',') return best;
  if (isSpacedWithDecimalCommas(input, best, spaced)) return spaced;
  if (!/^\s*[-+−]?[\d.\u00a0\u202f]+,\d/m.test(head)) return best;
  return isDecimalCommaColumn(input, best) ? split(head, '\t') : best;
}

/** `isWhole` if `text` is all of the file. */
export function takeSample(
  input: TextInput,
  text: string,
  delimiter: string | undefined,
  isWhole: boolean,
): Sample {
  const head = text.slice(0, measureSample(text).end);
  const sample = delimiter ? split(head, delimiter) : chooseDelimiter(input, head);
  // The sample itself may end inside a quoted cell.
  const isPartial = !isWhole || /\S/.test(text.slice(head.length));
  if (isPartial && sample.rows.at(-1)?.quoteProblem === 'unclosed') sample.rows.pop();
  const malformed = sample.rows.find((row) => row.quoteProblem);
  if (malformed) throw quoteError(input, malformed);
  return sample;
}
