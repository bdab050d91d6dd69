// Line operations on a text that may be too large to split.
import { LaneworkError } from '../../errors.js';
import { type Input, showCount } from '../input.js';

// All the cells of a line are held at once.
export const maxLineSeparators = 2_000_000;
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

/** `text.replace` in blocks of lines. In one call, the match list would be larger than the text. */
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
  const separators = /[,;|\t"] *| +/g;
  let count = 0;
  while (count <= maxLineSeparators && separators.test(line)) count++;
  return count > maxLineSeparators;
}

export function checkLineLengths(input: Input, text: string, firstLine: number): void {
  // Skips many short lines at a time.
  for (let start = 0; text.length - start > maxLineSeparators;) {
    const next = text.lastIndexOf('\n', start + maxLineSeparators) + 1;
    const end = next > start ? next - 1 : lineEnd(text, start);
    if (next <= start && isTooLong(text.slice(start, end))) {
      throw new LaneworkError(
        'limit',
        `${input.name}, line ${countLineEnds(text, 0, start) + firstLine}: a line may have ${showCount(maxLineLength)} characters, and ${showCount(maxLineSeparators)} delimiters and quotes. Put one value on each line, or save it as .npy.`,
      );
    }
    start = end + 1;
  }
}

export function commentOutLines(
  text: string,
  ignored: ReadonlySet<number>,
  firstLine: number,
): string {
  const kept: string[] = [];
  let keptFrom = 0;
  for (let start = 0, line = firstLine; ignored.size > 0 && start < text.length; line++) {
    const end = lineEnd(text, start);
    if (ignored.has(line)) {
      // As a comment, so that it is not taken for an empty cell.
      kept.push(text.slice(keptFrom, start), '#');
      keptFrom = end;
    }
    start = end + 1;
  }
  return kept.join('') + text.slice(keptFrom);
}
