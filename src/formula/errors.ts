import { LaneworkError, type ErrorCode } from '../errors.js';

const LINE_END = /\r\n?|\n/;

/** An error that shows the line of the formula, with a caret under position `at`. */
export function errorAt(
  formula: string,
  at: number,
  message: string,
  code: ErrorCode = 'formula',
  options?: { cause: unknown },
): LaneworkError {
  const lines = formula.slice(0, at).split(LINE_END);
  const before = lines.at(-1)!;
  const line = LINE_END.test(formula) ? `line ${lines.length}, ` : '';
  const left = before.length > 60 ? `...${before.slice(-57)}` : before;
  const right = formula.slice(at, at + 40).split(LINE_END)[0];
  const excerpt = `  ${(left + right).replace(/\s/g, ' ')}\n  ${' '.repeat(left.length)}^`;
  const place = `formula, ${line}column ${before.length + 1}`;
  return new LaneworkError(code, `${place}: ${message}\n${excerpt}`, options);
}

/** For text that means one thing to NumPy and another here. */
export const twoReadings = (numpy: string, ours: string): string =>
  `this has two readings. Write ${numpy}, or ${ours}.`;
