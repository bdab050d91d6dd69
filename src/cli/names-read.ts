// Which names a formula reads and assigns. It is told from the tokens alone, before any file is opened.
import { tokenize, type Token } from '../formula/tokens.js';

const endsValue = ({ kind, text }: Token): boolean => kind !== 'symbol' || ')]'.includes(text);

/** A line that starts with an operator or a bracket is taken to continue the one above. */
function statementsOf(formula: string): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokenize(formula)) {
    const previous = statements.at(-1)!.at(-1);
    const startsValue = token.kind !== 'symbol' || token.text === '~';
    if (token.kind === 'end' || token.text === ';') statements.push([]);
    else if (token.startsLine && startsValue && previous && endsValue(previous))
      statements.push([token]);
    else statements.at(-1)!.push(token);
  }
  return statements;
}

export interface Names {
  /** Those that are read before any assignment hides them. */
  readonly read: ReadonlySet<string>;
  readonly assigned: ReadonlySet<string>;
  /** Whether the last statement is a value that is given no name. */
  readonly endsUnnamed: boolean;
}

export function namesIn(formula: string): Names {
  const [read, assigned] = [new Set<string>(), new Set<string>()];
  let endsUnnamed = true;
  for (const tokens of statementsOf(formula)) {
    const equals = tokens.findIndex(({ text, depth }) => text === '=' && depth === 0);
    const left = tokens.slice(0, Math.max(equals, 0));
    // x += 1 and x[0] = 1 name x without hiding it.
    const onlyAssigns = left.every(({ kind, text }) => kind === 'name' || '()[],'.includes(text));
    const targets = onlyAssigns && left[1]?.text !== '[' ? left : [];
    for (const { text } of tokens.slice(targets.length)) if (!assigned.has(text)) read.add(text);
    for (const { kind, text } of left) if (kind === 'name') assigned.add(text);
    if (tokens.length > 0) endsUnnamed = equals < 0;
  }
  return { read, assigned, endsUnnamed };
}
