// Where each number of a WGSL type lies in a buffer.
import {
  ArrayInfo,
  StructInfo,
  WgslReflect,
  type TemplateInfo,
  type TypeInfo,
} from 'wgsl_reflect/wgsl_reflect.module.js';
import { evaluate } from './constants.js';
import { attributeAt, dependencies, type Declaration, type Declarations } from './declarations.js';

export type Scalar = 'f32' | 'f16' | 'i32' | 'u32';

/** Vectors and matrices are arrays here. A runtime-sized array has a `count` of null. */
export type Layout =
  | { kind: 'scalar'; scalar: Scalar; atomic: boolean }
  | { kind: 'array'; element: Layout; count: number | null; stride: number }
  | { kind: 'struct'; members: { name: string; offset: number; layout: Layout }[] };

export interface BufferType {
  /** As the shader spells it. */
  text: string;
  layout: Layout;
  /** The whole size, or the part before a runtime-sized array. */
  fixedBytes: number;
  /** The bytes from one element of the runtime-sized array to the next; 0 if there is none. */
  stride: number;
}

const suffixes: Record<string, Scalar> = { f: 'f32', h: 'f16', i: 'i32', u: 'u32' };

const scalarBytes = (scalar: Scalar): number => (scalar === 'f16' ? 2 : 4);

function layoutOf(type: TypeInfo): Layout {
  if (type instanceof StructInfo) {
    const members = type.members.map(({ name, offset, type }) => ({
      name,
      offset,
      layout: layoutOf(type),
    }));
    return { kind: 'struct', members };
  }
  if (type instanceof ArrayInfo) {
    const count = type.count > 0 ? type.count : null;
    return { kind: 'array', element: layoutOf(type.format), count, stride: type.stride };
  }
  const inner = (type as TemplateInfo).format?.name as Scalar | undefined;
  const shaped = /^(?:vec|mat(\d)x)(\d)([fhiu])?$/.exec(type.name);
  if (!shaped) {
    const scalar = inner ?? (type.name as Scalar);
    if (!Object.values(suffixes).includes(scalar)) throw new Error(`${scalar} is not a known type`);
    return { kind: 'scalar', scalar, atomic: type.name === 'atomic' };
  }
  const [, columns, rows, suffix] = shaped;
  const scalar = inner ?? suffixes[suffix];
  const element: Layout = { kind: 'scalar', scalar, atomic: false };
  const vector: Layout = { kind: 'array', element, count: +rows, stride: scalarBytes(scalar) };
  if (!columns) return vector;
  const stride = (rows === '2' ? 2 : 4) * scalarBytes(scalar);
  return { kind: 'array', element: vector, count: +columns, stride };
}

/** A declaration's text, with each attribute's argument worked out to a literal. */
function plainText(declarations: Declarations, { tokens }: Declaration): string {
  const words: string[] = [];
  for (let at = 0; at < tokens.length;) {
    if (tokens[at] !== '@') {
      words.push(tokens[at++]);
      continue;
    }
    const { name, args, next } = attributeAt(tokens, at);
    if (name === 'size' || name === 'align') {
      words.push(`@${name}(${evaluate(declarations, args[0])})`);
    }
    at = next;
  }
  return words.join(' ');
}

/** The type of a `var<storage>` or `var<uniform>`. */
export function bufferType(declarations: Declarations, variable: Declaration): BufferType {
  const source = dependencies(declarations, [variable.name])
    .map((declaration) => plainText(declarations, declaration))
    .join('\n');
  const { storage, uniforms } = new WgslReflect(source);
  const { type } = storage[0] ?? uniforms[0];
  const layout = layoutOf(type);
  const last = layout.kind === 'struct' ? layout.members.at(-1)! : { offset: 0, layout };
  const text = variable.tokens.slice(variable.tokens.indexOf(':') + 1, -1).join('');
  return last.layout.kind === 'array' && last.layout.count === null
    ? { text, layout, fixedBytes: last.offset, stride: last.layout.stride }
    : { text, layout, fixedBytes: type.size, stride: 0 };
}

/** The smallest buffer that can be bound as `type`. */
export const minimumBytes = (type: BufferType): number => type.fixedBytes + type.stride;

/** How many elements the runtime-sized array has in a buffer of `bytes`. */
export const lengthIn = (type: BufferType, bytes: number): number =>
  type.stride ? Math.floor((bytes - type.fixedBytes) / type.stride) : 0;

/** Visits every number in order of address. A runtime-sized array is taken to have `length`. */
export function forEachNumber(
  layout: Layout,
  length: number,
  visit: (offset: number, scalar: Scalar, atomic: boolean) => void,
  offset = 0,
): void {
  if (layout.kind === 'scalar') visit(offset, layout.scalar, layout.atomic);
  else if (layout.kind === 'struct') {
    for (const member of layout.members) {
      forEachNumber(member.layout, length, visit, offset + member.offset);
    }
  } else {
    const count = layout.count ?? length;
    for (let index = 0; index < count; index++) {
      forEachNumber(layout.element, length, visit, offset + index * layout.stride);
    }
  }
}

/** The kinds of number that a type is made of. */
export function scalarsIn(layout: Layout): Scalar[] {
  if (layout.kind === 'scalar') return [layout.scalar];
  if (layout.kind === 'array') return scalarsIn(layout.element);
  return [...new Set(layout.members.flatMap((member) => scalarsIn(member.layout)))];
}

/** How many numbers a value holds, if its runtime-sized array has `length`. */
export function numbersIn(layout: Layout, length: number): number {
  if (layout.kind === 'scalar') return 1;
  if (layout.kind === 'array') return (layout.count ?? length) * numbersIn(layout.element, length);
  return layout.members.reduce((sum, member) => sum + numbersIn(member.layout, length), 0);
}

/** How many numbers each element of the runtime-sized array holds. */
export const numbersPerElement = ({ layout }: BufferType): number =>
  numbersIn(layout, 1) - numbersIn(layout, 0);
