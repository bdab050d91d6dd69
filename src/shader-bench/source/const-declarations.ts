// Finds a shader's `const` declarations, at module scope and in functions.
import type { Token } from '../../wgsl/tokens.js';

export interface ConstDeclaration {
  name: string;
  line: number;
  /** Empty if no type is written. */
  type: Token[];
  initialiser: Token[];
  /** For one in a function, the offsets between which its name refers to it. */
  scope?: { start: number; end: number };
}

export function constDeclarations(tokens: readonly Token[]): ConstDeclaration[] {
  const next = (text: string, from: number): number => {
    while (from < tokens.length - 1 && tokens[from].text !== text) from++;
    return from;
  };
  const found: ConstDeclaration[] = [];
  const blocks: ConstDeclaration[][] = [];
  for (const [at, { text, line, start }] of tokens.entries()) {
    if (text === '{') blocks.push([]);
    else if (text === '}') for (const { scope } of blocks.pop() ?? []) scope!.end = start;
    else if (text === 'const') {
      const equals = next('=', at);
      const end = next(';', equals);
      const declaration = {
        name: tokens[at + 1].text,
        line,
        type: tokens.slice(at + 3, equals),
        initialiser: tokens.slice(equals + 1, end),
        scope: blocks.length > 0 ? { start: tokens[end].end, end: Infinity } : undefined,
      };
      blocks.at(-1)?.push(declaration);
      found.push(declaration);
    }
  }
  return found;
}

/** The declaration that the name `token` refers to. */
export function constNamed(
  declarations: readonly ConstDeclaration[],
  { text, start }: Token,
): ConstDeclaration | undefined {
  const named = declarations.filter(({ name }) => name === text);
  return (
    named.findLast(({ scope }) => scope && scope.start <= start && start < scope.end) ??
    named.find(({ scope }) => !scope)
  );
}
