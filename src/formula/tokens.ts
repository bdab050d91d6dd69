import { LaneworkError, type ErrorCode } from '../errors.js';

export interface Token {
  readonly kind: 'number' | 'name' | 'word' | 'symbol' | 'end';
  readonly text: string;
  readonly at: number;
}

/** An error that shows the line of the formula, with a caret under position `at`. */
export function errorAt(
  formula: string,
  at: number,
  message: string,
  code: ErrorCode = 'formula',
): LaneworkError {
  const lines = formula.slice(0, at).split('\n');
  const before = lines.at(-1)!;
  const line = formula.includes('\n') ? `line ${lines.length}, ` : '';
  const left = before.length > 60 ? `...${before.slice(-57)}` : before;
  const right = formula.slice(at, at + 40).split('\n')[0];
  const excerpt = `  ${(left + right).replace(/\s/g, ' ')}\n  ${' '.repeat(left.length)}^`;
  return new LaneworkError(
    code,
    `formula, ${line}column ${before.length + 1}: ${message}\n${excerpt}`,
  );
}

const patterns: [Token['kind'], RegExp][] = [
  ['number', /0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/y],
  ['name', /[\p{L}_$][\p{L}\p{N}_$]*/uy],
  ['word', /'[^'\n]*'|"[^"\n]*"/y],
  ['symbol', /\.\.\.|\*\*|\/\/|<<|>>|[<>=!]=|&&|\|\||[-+*/%@<>&|^~!()[\],:.=]/y],
];

export function tokenize(formula: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < formula.length;) {
    if (/\s/.test(formula[at])) {
      at++;
      continue;
    }
    const match = patterns.find(([, pattern]) => ((pattern.lastIndex = at), pattern.test(formula)));
    if (!match) {
      const open = `'"`.includes(formula[at]);
      throw errorAt(formula, at, open ? 'this quote is not closed.' : `unexpected ${formula[at]}.`);
    }
    const [kind, { lastIndex }] = match;
    tokens.push({ kind, text: formula.slice(at, lastIndex), at });
    at = lastIndex;
  }
  return [...tokens, { kind: 'end', text: '', at: formula.length }];
}
