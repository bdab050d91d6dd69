// Works out the type of a `const` in WGSL that compiles, so that a new value can have it too.
import type { Token } from '../../wgsl/tokens.js';
import { constNamed, type ConstDeclaration } from './const-declarations.js';

/** Of two operands, the later in this list gives the type. The first two are abstract. */
const scalars = ['int', 'float', 'i32', 'u32', 'f32', 'f16', 'bool'] as const;
export type ScalarType = (typeof scalars)[number];

export interface ConstType {
  /** Undefined for a struct, and for what is taken from one. */
  scalar?: ScalarType;
  /** How many times it can be indexed: 0 for a scalar, 1 for a vector or struct, 2 for a matrix. */
  rank: number;
}

const suffixes: Record<string, ScalarType> = { i: 'i32', u: 'u32', f: 'f32', h: 'f16' };
const comparisons = ['==', '!=', '<', '<=', '>', '>=', '&&', '||'];
/** The built-in functions that keep integers. The others take and give floats. */
const keepsIntegers = /^(abs|clamp|dot|max|min|select|sign)$/;
const takesBits = /^(count\w+|first\w+Bit|\w+Bits)$/;

const opens = ({ kind, text }: Token): boolean =>
  kind === 'template-start' || text === '(' || text === '[';
const closes = ({ kind, text }: Token): boolean =>
  kind === 'template-end' || text === ')' || text === ']';

/** Splits at the symbols, outside brackets, that `isSeparator` accepts. */
function split(tokens: Token[], isSeparator: (text: string) => boolean): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (opens(token)) depth++;
    if (depth === 0 && token.kind === 'symbol' && isSeparator(token.text)) parts.push([]);
    else parts.at(-1)!.push(token);
    if (closes(token)) depth--;
  }
  return parts.filter((part) => part.length > 0);
}

/** Removes the bracketed list that `tokens` start with, and gives its items. */
function takeList(tokens: Token[]): Token[][] {
  let depth = 0;
  const end = tokens.findIndex((token) => (depth += +opens(token) - +closes(token)) === 0);
  return split(tokens.splice(0, end + 1).slice(1, -1), (text) => text === ',');
}

function unify(types: ConstType[]): ConstType {
  const places = types.map(({ scalar }) => (scalar ? scalars.indexOf(scalar) : -1));
  const scalar = scalars[places.reduce((a, b) => Math.max(a, b), -1)];
  const isKnown = !places.includes(-1) || (scalar !== 'int' && scalar !== 'float');
  return {
    scalar: isKnown ? scalar : undefined,
    rank: types.reduce((most, { rank }) => Math.max(most, rank), 0),
  };
}

function literalType(text: string): ScalarType {
  const isHex = /^0x/i.test(text);
  const suffix = (isHex && !/p/i.test(text) ? /[iu]$/ : /[iufh]$/).exec(text)?.[0];
  if (suffix) return suffixes[suffix];
  return (isHex ? /[.p]/i : /[.e]/i).test(text) ? 'float' : 'int';
}

function builtInType(name: string, args: ConstType[]): ConstType {
  if (name === 'all' || name === 'any') return { scalar: 'bool', rank: 0 };
  if (/^pack|^dot4U8/.test(name)) return { scalar: 'u32', rank: 0 };
  if (name.startsWith('dot4I8')) return { scalar: 'i32', rank: 0 };
  if (/^(unpack|frexp|modf)/.test(name)) return { rank: 1 };
  if (takesBits.test(name)) return unify([args[0], { scalar: 'i32', rank: 0 }]);
  const operands = args.slice(0, name === 'select' ? 2 : name === 'ldexp' ? 1 : undefined);
  const type = unify([
    ...operands,
    { scalar: keepsIntegers.test(name) ? 'int' : 'float', rank: 0 },
  ]);
  return /^(dot|length|distance|determinant)$/.test(name) ? { ...type, rank: 0 } : type;
}

export class ConstTypes {
  private readonly known = new Map<ConstDeclaration, ConstType>();

  constructor(
    private readonly tokens: Token[],
    private readonly declarations: readonly ConstDeclaration[],
  ) {}

  of(declaration: ConstDeclaration): ConstType {
    const { type, initialiser } = declaration;
    if (!this.known.has(declaration)) {
      // A type reads as its own constructor does.
      this.known.set(declaration, this.ofExpression(type.length > 0 ? type : initialiser));
    }
    return this.known.get(declaration)!;
  }

  private ofExpression(tokens: Token[]): ConstType {
    const typesOf = (parts: Token[][]): ConstType => unify(parts.map((p) => this.ofExpression(p)));
    const compared = split(tokens, (text) => comparisons.includes(text));
    if (compared.length > 1) return { scalar: 'bool', rank: typesOf(compared).rank };
    const [shifted] = split(tokens, (text) => text === '<<' || text === '>>');
    const operands = split(shifted, (text) => text !== '.');
    return unify(operands.map((operand) => this.ofOperand(operand)));
  }

  private ofOperand(operand: Token[]): ConstType {
    const rest = [...operand];
    let type = this.takePrimary(rest);
    while (rest.length > 0) {
      if (rest[0].text === '[') {
        takeList(rest);
        type = { ...type, rank: Math.max(0, type.rank - 1) };
      } else {
        const [, member] = rest.splice(0, 2);
        type = { ...type, rank: type.scalar && member.text.length > 1 ? 1 : 0 };
      }
    }
    return type;
  }

  private takePrimary(rest: Token[]): ConstType {
    if (rest[0].text === '(') return this.ofExpression(takeList(rest)[0]);
    const token = rest.shift()!;
    const { kind, text: name } = token;
    if (kind === 'number') return { scalar: literalType(name), rank: 0 };
    if (name === 'true' || name === 'false') return { scalar: 'bool', rank: 0 };
    const [parameter] = rest[0]?.kind === 'template-start' ? takeList(rest) : [];
    const args = rest[0]?.text === '(' ? takeList(rest) : [];

    const constant = constNamed(this.declarations, token);
    if (constant) return this.of(constant);
    if (/^([iuf]32|f16|bool)$/.test(name)) return { scalar: name as ScalarType, rank: 0 };
    const own = this.ofDeclaredType(name);
    if (own) return own;
    const types = (parameter ? [parameter] : args).map((tokens) => this.ofExpression(tokens));
    if (name === 'bitcast') return types[0];
    if (name === 'array') return { ...unify(types), rank: unify(types).rank + 1 };
    const [, shape, suffix] = /^(vec\d|mat\dx\d)([iufh])?$/.exec(name) ?? [];
    if (!shape) return builtInType(name, types);
    const rank = shape.startsWith('vec') ? 1 : 2;
    const least: ConstType = { scalar: rank === 1 ? 'int' : 'float', rank };
    return { scalar: suffix ? suffixes[suffix] : unify([...types, least]).scalar, rank };
  }

  /** A struct or an alias. */
  private ofDeclaredType(name: string): ConstType | undefined {
    const { tokens } = this;
    const at = tokens.findIndex(
      ({ text }, index) =>
        (text === 'alias' || text === 'struct') && tokens[index + 1].text === name,
    );
    if (at < 0) return undefined;
    if (tokens[at].text === 'struct') return { rank: 1 };
    const end = tokens.findIndex(({ text }, index) => index > at && text === ';');
    return this.ofExpression(tokens.slice(at + 3, end));
  }
}
