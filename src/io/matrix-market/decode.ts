// A Matrix Market file as a dense matrix. Its text is read as it comes, so only the matrix is held.
import { bytesPerElement } from '../../tensor/dtype.js';
import { sizeOf } from '../../tensor/shape.js';
import type { AnyArray } from '../array.js';
import type { Content } from '../content.js';
import { converted } from '../convert.js';
import { checkComplexity, checkSize, formatError, type Input } from '../input.js';
import type { OpenInput } from '../open-options.js';
import { textChunks } from '../unicode.js';
import { checkMemory } from '../whole.js';
import { type Banner, errorOn, type Header, type Line, parseBanner, parseSizes } from './header.js';
import { Matrix } from './matrix.js';

const maxLineLength = 2 ** 20;

/** Calls `visit` for each line that is not blank. */
async function eachLine(
  input: Input,
  content: Content,
  visit: (line: Line) => void,
): Promise<void> {
  let number = 0;
  const take = (text: string): void => {
    number++;
    const trimmed = text.trim();
    // DOS ends a file with Ctrl-Z.
    if (trimmed !== '' && trimmed !== '\x1a') visit({ number, words: trimmed.split(/\s+/) });
  };
  let rest = '';
  for await (const chunk of textChunks(content)) {
    // A carriage return at the end may be half of a line end, so it waits for the next chunk.
    const lines = (rest + chunk).split(/\r?\r?\n|\r(?!\r?$)/);
    rest = lines.pop()!;
    for (const line of lines) take(line);
    if (rest.length <= maxLineLength) continue;
    throw errorOn(input, { number: number + 1 }, 'the line is too long for Matrix Market.');
  }
  take(rest);
}

function checkDenseSize(input: OpenInput, { rows, columns, field }: Header): void {
  checkComplexity(input, field === 'complex');
  const shape = field === 'complex' ? [rows, columns, 2] : [rows, columns];
  checkSize({ ...input, name: `${input.name}, as a dense matrix` }, shape, 'float64');
  const copyBytes = input.dtype && input.dtype !== 'float64' ? bytesPerElement(input.dtype) : 0;
  checkMemory(input, { what: 'a Matrix Market file' }, sizeOf(shape) * (8 + copyBytes));
}

export async function decodeMatrixMarket(input: OpenInput, content: Content): Promise<AnyArray> {
  let banner: Banner | undefined;
  let matrix: Matrix | undefined;
  await eachLine(input, content, (line) => {
    if (!banner) banner = parseBanner(input, line);
    else if (line.words[0].startsWith('%')) return;
    else if (matrix) matrix.add(line);
    else {
      const header = parseSizes(input, banner, line);
      checkDenseSize(input, header);
      matrix = new Matrix(input, header);
    }
  });
  if (!matrix) throw formatError(input, 'the file is truncated: it ends before its size line.');
  return converted(input, matrix.finish());
}
