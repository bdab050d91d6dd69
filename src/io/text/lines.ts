// Work on the lines of a text that may be too large to split.
import { LaneworkError } from '../../errors.js';
import { type Input, showCount } from '../input.js';

// All the cells of a line are held at once.
const maxLineMarks = 2_000_000;
const maxLineLength = 50_000_000;

export function countLineEnds(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = text.indexOf('\n', start); at >= 0 && at < end; count++) {
    at = at + 1 < end ? text.indexOf('\n', at + 1) : -1;
  }
  return count;
}

export function lineEnd(text: string, start: number): number {
  const end = text.indexOf('\n', start);
  return end < 0 ? text.length : end;
}

/** `text.replace`, a block of lines at a time: at once, its list of matches would dwarf the text. */
export function replaceInLines(text: string, pattern: RegExp, replacement: string): string {
  const blocks: string[] = [];
  const nextBreak = /[\r\n](?![\r\n])/g;
  for (let start = 0; start < text.length;) {
    nextBreak.lastIndex = start + 2 ** 16;
    const end = nextBreak.test(text) ? nextBreak.lastIndex : text.length;
    blocks.push(text.slice(start, end).split(pattern).join(replacement));
    start = end;
  }
  return blocks.join('');
}

function isTooLong(line: string): boolean {
  if (line.length > maxLineLength) return true;
  const marks = /[,;|\t"] *| +/g;
  let count = 0;
  while (count <= maxLineMarks && marks.test(line)) count++;
  return count > maxLineMarks;
}

export function checkLineLengths(input: Input, text: string): void {
  // Short lines are passed over in long strides.
  for (let start = 0; text.length - start > maxLineMarks;) {
    const next = text.lastIndexOf('\n', start + maxLineMarks) + 1;
    const end = next > start ? next - 1 : lineEnd(text, start);
    if (next <= start && isTooLong(text.slice(start, end))) {
      throw new LaneworkError(
        'limit',
        `${input.name}, line ${countLineEnds(text, 0, start) + 1}: a line may have ${showCount(maxLineLength)} characters, and ${showCount(maxLineMarks)} delimiters and quotes. Put one value on each line, or save it as .npy.`,
      );
    }
    start = end + 1;
  }
}

export function blankLines(text: string, lines: readonly number[]): string {
  const ignored = new Set(lines);
  const kept: string[] = [];
  let keptFrom = 0;
  for (let start = 0, line = 1; ignored.size > 0 && start < text.length; line++) {
    const end = lineEnd(text, start);
    if (ignored.delete(line)) {
      // As a comment, so that it is not taken for an empty cell.
      kept.push(text.slice(keptFrom, start), '#');
      keptFrom = end;
    }
    start = end + 1;
  }
  return kept.join('') + text.slice(keptFrom);
}
