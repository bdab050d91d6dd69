// The memory layout of a module's types, by the specification's rules.
import { roundUp } from '../tensor/shape.js';
import { evaluate } from '../user-shader/constants.js';
import { parseDeclarations, type Declarations } from '../user-shader/declarations.js';
import { textOf, type Expression, type Field, type Module, type Name } from './syntax.js';
import { tokenize } from './tokens.js';

export interface Type {
  /** The WGSL type of a value loaded from it. For an atomic, that is its integer type. */
  readonly text: string;
  readonly align: number;
  /** On demand, since the length of an outermost array may be unknown. */
  bytes(): number;
  /** For an array, a matrix or a vector. `count` is WGSL, and a runtime-sized array has none. */
  readonly element?: { readonly type: Type; readonly stride: number; readonly count?: string };
  readonly isVector?: boolean;
  /** For a struct. */
  readonly members?: ReadonlyMap<string, { readonly type: Type; readonly offset: number }>;
}

/** A texture's layout is the driver's, so each texel stands for one word, whatever its format. */
export const TEXEL_BYTES = 4;

const scalarBytes: Record<string, number> = { f16: 2, f32: 4, i32: 4, u32: 4, bool: 4 };
const suffixes: Record<string, string> = { h: 'f16', f: 'f32', i: 'i32', u: 'u32' };

function scalar(text: string): Type {
  if (!Object.hasOwn(scalarBytes, text)) throw new Error(`the layout of ${text} is not known`);
  return { text, align: scalarBytes[text], bytes: () => scalarBytes[text] };
}

function vector(type: Type, length: number): Type {
  const stride = type.bytes();
  return {
    text: `vec${length}<${type.text}>`,
    align: stride * (length === 2 ? 2 : 4),
    bytes: () => stride * length,
    element: { type, stride, count: String(length) },
    isVector: true,
  };
}

function array(text: string, type: Type, count: string | undefined, length: () => number): Type {
  const stride = roundUp(type.bytes(), type.align);
  const element = { type, stride, count };
  return { text, align: type.align, bytes: () => stride * length(), element };
}

/** A member of a struct, or components of a vector. A swizzle accesses the whole vector. */
export function memberOf(whole: Type, name: string): { type: Type; offset: number } {
  if (whole.members) return whole.members.get(name)!;
  const { type, stride } = whole.element!;
  if (name.length === 1) return { type, offset: stride * ('xyzwrgba'.indexOf(name) % 4) };
  const { bytes } = whole;
  const element = { type: { ...type, bytes }, stride: 0, count: String(name.length) };
  return { type: { ...vector(type, name.length), bytes, element, isVector: false }, offset: 0 };
}

export class Types {
  private constants?: Declarations;

  constructor(private readonly module: Module) {}

  /** Follows aliases. */
  resolve(name: Name): Name {
    const declaration = this.module.declarations.get(name.name);
    return declaration?.kind === 'alias' ? this.resolve(declaration.type) : name;
  }

  /** The members of `name`, if it is a struct. */
  fieldsOf(name: Name): readonly Field[] | undefined {
    const declaration = this.module.declarations.get(this.resolve(name).name);
    return declaration?.kind === 'struct' ? declaration.members : undefined;
  }

  isTexture(type: Name): boolean {
    const { name } = this.resolve(type);
    return name.startsWith('texture_') && !this.module.declarations.has(name);
  }

  layoutOf(given: Name): Type {
    const resolved = this.resolve(given);
    const { name, template } = resolved;
    const text = textOf(this.module, resolved);
    const fields = this.fieldsOf(resolved);
    if (fields) return this.struct(text, fields);
    const inner = (): Type => this.layoutOf(template[0] as Name);
    if (name === 'atomic') return inner();
    if (this.isTexture(resolved)) return { text, align: TEXEL_BYTES, bytes: () => TEXEL_BYTES };
    if (name === 'array') {
      const count = template[1] && textOf(this.module, template[1]);
      return array(text, inner(), count, () => this.valueOf(template[1]));
    }
    const [, columns, rows, suffix] = /^(?:vec|mat(\d)x)(\d)([hfiu])?$/.exec(name) ?? [];
    if (!rows) return scalar(name);
    const column = vector(suffix ? scalar(suffixes[suffix]) : inner(), Number(rows));
    return columns ? array(text, column, columns, () => Number(columns)) : column;
  }

  /** The value of a constant integer expression at module scope. */
  valueOf(expression: Expression): number {
    if (expression.kind === 'number') return parseInt(expression.text);
    this.constants ??= parseDeclarations(this.module.code);
    const tokens = tokenize(textOf(this.module, expression)).map(({ text }) => text);
    return evaluate(this.constants, tokens.slice(0, -1));
  }

  private struct(text: string, fields: readonly Field[]): Type {
    const members = new Map<string, { type: Type; offset: number }>();
    let align = 1;
    let end = (): number => 0;
    for (const field of fields) {
      const type = this.layoutOf(field.type);
      const [ownAlign, ownSize] = ['align', 'size'].map((name) => field.attributes.get(name)?.[0]);
      const memberAlign = ownAlign ? this.valueOf(ownAlign) : type.align;
      const offset = roundUp(end(), memberAlign);
      members.set(field.name, { type, offset });
      align = Math.max(align, memberAlign);
      end = () => offset + (ownSize ? this.valueOf(ownSize) : type.bytes());
    }
    return { text, align, bytes: () => roundUp(end(), align), members };
  }
}
