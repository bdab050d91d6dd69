// Splits a formula into tokens. A host loop may do this in every round, so the commonest tokens are
// told by their characters, with no regular expression.
import { errorAt } from './errors.js';

export interface Token {
  /** An `end` is that of the formula, with no text, or of a line that an assignment follows. */
  readonly kind: 'number' | 'name' | 'word' | 'symbol' | 'end';
  readonly text: string;
  readonly at: number;
  /** How many brackets it is in. A bracket is in itself. */
  readonly depth: number;
  /** Whether it is the first of a line that starts outside brackets. */
  readonly startsLine: boolean;
}

const patterns: [Token['kind'] | 'blank', RegExp][] = [
  ['number', /0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:[jJ](?![\p{L}\p{N}_$]))?/uy],
  ['symbol', /\.\.\.|\*\*|\/\/|<<|>>|[<>=!]=|&&|\|\||[*/<>&|!.=]/y],
  ['name', /[\p{L}_$][\p{L}\p{N}_$]*/uy],
  ['word', /'[^'\n]*'|"[^"\n]*"/y],
  ['blank', /\s|#[^\r\n]*/y],
];

const enum Role {
  Other,
  Letter,
  Digit,
  Space,
  LineEnd,
  Open,
  Close,
  /** A symbol that starts no longer one. */
  Single,
  /** A symbol that is longer only if it is doubled. */
  Doubles,
}

/** The role of each ASCII character. */
const roles = Uint8Array.from({ length: 128 }, (_, code) => {
  const classes = [/[a-z_$]/i, /\d/, /[ \t]/, /[\r\n]/, /[([]/, /[)\]]/, /[-+%@^~,:;]/, /[*/&|]/];
  return classes.findIndex((pattern) => pattern.test(String.fromCharCode(code))) + 1;
});

function roleAt(formula: string, at: number): Role {
  if (at >= formula.length) return Role.Space;
  const code = formula.charCodeAt(at);
  return code < 128 ? roles[code] : Role.Other;
}

function match(formula: string, at: number): [kind: Token['kind'] | 'blank', end: number] {
  for (const [kind, pattern] of patterns) {
    pattern.lastIndex = at;
    if (pattern.test(formula)) return [kind, pattern.lastIndex];
  }
  const isQuote = `'"`.includes(formula[at]);
  throw errorAt(formula, at, isQuote ? 'this quote is not closed.' : `unexpected ${formula[at]}.`);
}

const endAt = (at: number, text: string): Token => ({
  kind: 'end',
  text,
  at,
  depth: 0,
  startsLine: false,
});

export const after = ({ at, text }: Token): number => at + text.length;

export function tokenize(formula: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  let isNewLine = false;
  /** The first token of the line, while that line might yet prove to be an assignment. */
  let lineStart = 0;
  for (let at = 0, end = 1; at < formula.length; at = end++) {
    const role = roleAt(formula, at);
    if (role === Role.LineEnd) isNewLine = true;
    if (role === Role.Space || role === Role.LineEnd) continue;

    let kind: Token['kind'] | 'blank' = 'symbol';
    let isWhole = role >= Role.Open;
    if (role === Role.Letter) {
      kind = 'name';
      let next = roleAt(formula, end);
      while (next === Role.Letter || next === Role.Digit) next = roleAt(formula, ++end);
      isWhole = next !== Role.Other;
    } else if (role === Role.Doubles && formula[end] === formula[at]) end++;
    if (!isWhole) [kind, end] = match(formula, at);
    if (kind === 'blank') continue;

    const text = formula.slice(at, end);
    const startsLine = isNewLine && depth === 0;
    if (depth === 0 && (text === '=' || text === ';')) {
      if (text === '=' && lineStart > 0)
        tokens.splice(lineStart, 0, endAt(after(tokens[lineStart - 1]), '\n'));
      lineStart = 0;
    } else if (startsLine) lineStart = tokens.length;
    if (role === Role.Open) depth++;
    tokens.push({ kind, text, at, depth, startsLine });
    if (role === Role.Close) depth--;
    isNewLine = false;
  }
  // An error at the end is best shown on the last line that holds a token.
  const last = isNewLine && tokens.at(-1);
  tokens.push(endAt(last ? after(last) : formula.length, ''));
  return tokens;
}
