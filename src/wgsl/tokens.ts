// Splits WGSL into tokens. Angle brackets are told from comparisons by the specification's
// template list discovery, which wgsl_reflect's scanner only guesses at.
import { lineBreak } from '../user-shader/line-break.js';

export interface Token {
  kind: 'name' | 'number' | 'symbol' | 'template-start' | 'template-end' | 'end';
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** From 1. */
  readonly line: number;
}

const blank = /[\s\u0085\u200e\u200f]+|\/\/[^\n\v\f\r\u0085\u2028\u2029]*/y;
const patterns = [
  ['name', /[_\p{XID_Start}]\p{XID_Continue}*/uy],
  ['number', /0x[\da-f.]+(p[+-]?\d+)?[iufh]?|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?[iufh]?/iy],
  ['symbol', /->|&&|\|\||\+\+|--|(<<|>>|[-+*/%&|^<>=!])=?|[^]/y],
] as const;

export const isAssignment = (text: string): boolean => /^(<<|>>|[-+*/%&|^])?=$/.test(text);

function matchAt(pattern: RegExp, code: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(code)?.[0];
}

/** Block comments nest. */
function blockCommentAt(code: string, start: number): string | undefined {
  if (!code.startsWith('/*', start)) return undefined;
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(code));) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return code.slice(start, marks.lastIndex);
  }
  return code.slice(start);
}

function lexemeAt(code: string, at: number): Pick<Token, 'kind' | 'text'> {
  for (const [kind, pattern] of patterns) {
    const text = matchAt(pattern, code, at);
    if (text) return { kind, text };
  }
  return { kind: 'end', text: '' };
}

/** The last token is always of the kind `end`. */
export function tokenize(code: string): Token[] {
  const tokens: Token[] = [];
  /** Each `<` that may yet turn out to start a template list, with its depth in brackets. */
  let candidates: { token: Token; depth: number }[] = [];
  let [at, line, depth] = [0, 1, 0];
  while (tokens.at(-1)?.kind !== 'end') {
    const skipped = matchAt(blank, code, at) ?? blockCommentAt(code, at);
    if (skipped) {
      at += skipped.length;
      line += skipped.match(lineBreak)?.length ?? 0;
      continue;
    }
    const endsTemplate = code[at] === '>' && candidates.at(-1)?.depth === depth;
    const { kind, text } = endsTemplate
      ? ({ kind: 'template-end', text: '>' } as const)
      : lexemeAt(code, at);
    const token: Token = { kind, text, start: at, end: (at += text.length), line };

    if (endsTemplate) candidates.pop()!.token.kind = 'template-start';
    else if (text === '<' && tokens.at(-1)?.kind === 'name') candidates.push({ token, depth });
    else if (text === '(' || text === '[') depth++;
    else if ([')', ']', '&&', '||'].includes(text)) {
      candidates = candidates.filter((candidate) => candidate.depth < depth);
      if (text === ')' || text === ']') depth = Math.max(0, depth - 1);
    } else if ([';', '{', ':'].includes(text) || isAssignment(text)) [candidates, depth] = [[], 0];
    tokens.push(token);
  }
  return tokens;
}
