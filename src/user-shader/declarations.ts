// Splits a WGSL module into its top-level declarations. wgsl_reflect's parser rejects some valid
// shaders (an expression in an attribute, `enable a, b`) and misses uses in others (a `switch`
// selector), so it is given only the declarations whose layout is wanted.
import { WgslScanner } from 'wgsl_reflect/wgsl_reflect.module.js';
import { lineBreak } from './line-break.js';

export interface Declaration {
  /** `fn`, `var`, `const`, `override`, `struct`, `alias`, or a directive such as `enable`. */
  kind: string;
  name: string;
  /** The tokens of each argument of each leading attribute. */
  attributes: Map<string, string[][]>;
  /** From the keyword to the closing `;` or `}`. */
  tokens: string[];
}

export type Declarations = ReadonlyMap<string, Declaration>;

const namedKinds = ['fn', 'var', 'const', 'override', 'struct', 'alias'];
const closers: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

/** The index of the bracket that closes the one at `start`. */
export function closing(tokens: readonly string[], start: number): number {
  const open = tokens[start];
  let depth = 0;
  for (let at = start; at < tokens.length; at++) {
    if (tokens[at] === open) depth++;
    else if (tokens[at] === closers[open] && --depth === 0) return at;
  }
  throw new Error(`a ${open} is never closed`);
}

export function splitArguments(tokens: string[]): string[][] {
  const parts: string[][] = [];
  let start = 0;
  for (let at = 0; at < tokens.length; at++) {
    if (tokens[at] === '(' || tokens[at] === '[') at = closing(tokens, at);
    else if (tokens[at] === ',') {
      parts.push(tokens.slice(start, at));
      start = at + 1;
    }
  }
  return start < tokens.length ? [...parts, tokens.slice(start)] : parts;
}

/** Reads the attribute whose `@` is at `at`. */
export function attributeAt(
  tokens: string[],
  at: number,
): { name: string; args: string[][]; next: number } {
  const name = tokens[at + 1];
  if (tokens[at + 2] !== '(') return { name, args: [], next: at + 2 };
  const end = closing(tokens, at + 2);
  return { name, args: splitArguments(tokens.slice(at + 3, end)), next: end + 1 };
}

export function parseDeclarations(wgsl: string): Declarations {
  const tokens = new WgslScanner(wgsl.replace(lineBreak, '\n'))
    .scanTokens()
    .map((token) => token.lexeme)
    .filter(Boolean);
  const declarations = new Map<string, Declaration>();
  for (let at = 0; at < tokens.length;) {
    const attributes = new Map<string, string[][]>();
    while (tokens[at] === '@') {
      const { name, args, next } = attributeAt(tokens, at);
      attributes.set(name, args);
      at = next;
    }
    const kind = tokens[at];
    const braced = kind === 'fn' || kind === 'struct';
    const stop = tokens.indexOf(braced ? '{' : ';', at);
    if (stop < 0) throw new Error(`the declaration that starts with "${kind}" never ends`);
    const end = braced ? closing(tokens, stop) : stop;
    const name = tokens[tokens[at + 1] === '<' ? tokens.indexOf('>', at) + 1 : at + 1];
    if (namedKinds.includes(kind)) {
      declarations.set(name, { kind, name, attributes, tokens: tokens.slice(at, end + 1) });
    }
    at = end + 1;
  }
  return declarations;
}

/** Where `tokens` refer to something by name: not a member, a parameter, or a new local. */
export function references(tokens: readonly string[]): number[] {
  const body = tokens[0] === 'fn' ? tokens.indexOf('{') : 0;
  const parameters = new Set(tokens.slice(0, body).filter((_, at) => tokens[at + 1] === ':'));
  const declares = (at: number): boolean =>
    namedKinds.includes(tokens[at - 1]) ||
    tokens[at - 1] === 'let' ||
    (tokens[at + 1] === ':' && tokens[at - 1] !== 'case' && (at < body || tokens[0] !== 'fn'));
  return [...tokens.keys()].filter(
    (at) =>
      tokens[at - 1] !== '.' &&
      tokens[at - 1] !== '@' &&
      !declares(at) &&
      !(at > body && parameters.has(tokens[at])),
  );
}

/** The declarations that `names` need, themselves included, each after those that it needs. */
export function dependencies(declarations: Declarations, names: Iterable<string>): Declaration[] {
  const seen = new Set<string>();
  const ordered: Declaration[] = [];
  const visit = (name: string): void => {
    const declaration = declarations.get(name);
    if (!declaration || seen.has(name)) return;
    seen.add(name);
    const { tokens, attributes } = declaration;
    [...attributes.values()].flat(2).forEach(visit);
    for (const at of references(tokens)) visit(tokens[at]);
    ordered.push(declaration);
  };
  for (const name of names) visit(name);
  return ordered;
}
