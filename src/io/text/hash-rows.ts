// A line that starts with # is a comment, unless every row of the table does, as colours do.
import { LaneworkError } from '../../errors.js';
import { findLayout } from './layout.js';
import { countLineEnds, replaceInLines } from './lines.js';
import type { TextInput } from './options.js';
import { fits } from './rows.js';
import { takeSample } from './sample.js';

// "# " starts a comment even in such a table.
const hashRow = /^#(?=\S)/m;

/** Hides the # of each row from the splitter, behind white space that is then trimmed. */
export const unmarkHashRows = (text: string): string => replaceInLines(text, hashRow, '\v#');

/** The end of the last line that is neither blank nor starts with #, or 0. */
export function endOfOtherLines(text: string): number {
  for (let end = text.length; end > 0;) {
    const start = text.lastIndexOf('\n', end - 1) + 1;
    if (!/^ ?#|^[\s,;|]*$/.test(text.slice(start, end))) return end;
    end = start - 1;
  }
  return 0;
}

/**
 * If the lines of `text` that start with # are a table, with at most a header above it, gives the
 * text with them as rows, and the line from which they are.
 */
export function findHashRows(
  input: TextInput,
  text: string,
  delimiter: string | undefined,
): { text: string; fromLine: number } | undefined {
  const end = endOfOtherLines(text);
  if (!hashRow.test(text.slice(end))) return undefined;
  const lineAbove = end === 0 ? 0 : countLineEnds(text, 0, end) + 1;
  const unmarked = text.slice(0, end) + unmarkHashRows(text.slice(end));
  const quiet = { ...input, warn: () => {} };
  try {
    const sample = takeSample(quiet, unmarked, delimiter, true);
    if (sample.typical.length === 0) return undefined;
    const { width, firstLine, headerLine } = findLayout(quiet, sample);
    const rows = sample.rows.filter(({ line }) => line >= firstLine);
    const isTable = width > 1 && 2 * rows.filter((row) => fits(row, width)).length > rows.length;
    if (!isTable || (lineAbove > 0 && lineAbove !== headerLine)) return undefined;
    return { text: unmarked, fromLine: lineAbove + 1 };
  } catch (error) {
    // Comments need not be well-formed rows.
    if (error instanceof LaneworkError) return undefined;
    throw error;
  }
}
