// Lays plain values out as a WGSL type asks.
import { LaneworkError } from '../errors.js';
import { holds } from '../tensor/dtype.js';
import { forEachNumber, type BufferType, type Layout, type Scalar } from './layout.js';
import { isInteger, writeNumber } from './numbers.js';

/** A number, a list for a vector, matrix (column by column) or array, or an object for a struct. */
export type UniformValue = number | ArrayLike<UniformValue> | { [member: string]: UniformValue };

/** Gives the value of a member that was left out, or throws. */
export type Fallback = (path: string, layout: Layout) => UniformValue;

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

const flatten = (value: unknown): unknown[] =>
  isList(value) ? Array.from(value).flatMap(flatten) : [value];

export const holdsStruct = (layout: Layout): boolean =>
  layout.kind === 'struct' || (layout.kind === 'array' && holdsStruct(layout.element));

function checkNumber(path: string, scalar: Scalar, value: unknown): number {
  const dtype = scalar === 'u32' ? 'uint32' : 'int32';
  if (typeof value === 'number' && (!isInteger(scalar) || holds(dtype, value))) return value;
  const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
  throw new LaneworkError('dtype', `the uniform ${path} takes ${scalar}, and ${shown} is not one.`);
}

export function packUniform(
  name: string,
  type: BufferType,
  value: unknown,
  fallback: Fallback,
): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(Math.ceil(type.fixedBytes / 16) * 16);
  const view = new DataView(bytes.buffer);

  function pack(path: string, layout: Layout, offset: number, given: unknown): void {
    if (layout.kind === 'struct') {
      const names = layout.members.map((member) => member.name);
      const members = (given ?? {}) as Record<string, unknown>;
      const stray = Object.keys(members).find((key) => !names.includes(key));
      if (typeof members !== 'object' || isList(members) || stray !== undefined) {
        const problem = stray && !isList(members) ? `has no member ${stray}` : 'is a struct';
        throw new LaneworkError(
          'shader',
          `the uniform ${path} ${problem}. Give its members by name: ${names.join(', ')}.`,
        );
      }
      for (const { name, layout: inner, offset: at } of layout.members) {
        const member = Object.hasOwn(members, name) ? members[name] : undefined;
        pack(`${path}.${name}`, inner, offset + at, member);
      }
    } else if (layout.kind === 'array' && holdsStruct(layout)) {
      if (given !== undefined && (!isList(given) || given.length !== layout.count)) {
        throw new LaneworkError('shape', `the uniform ${path} takes a list of ${layout.count}.`);
      }
      for (let index = 0; index < layout.count!; index++) {
        pack(`${path}[${index}]`, layout.element, offset + index * layout.stride, given?.[index]);
      }
    } else {
      const numbers = flatten(given ?? fallback(path, layout));
      const slots: [number, Scalar][] = [];
      forEachNumber(layout, 0, (at, scalar) => slots.push([at, scalar]), offset);
      if (numbers.length !== slots.length) {
        throw new LaneworkError(
          'shape',
          `the uniform ${path} takes ${slots.length} number${slots.length > 1 ? 's' : ''}, not ${numbers.length}.`,
        );
      }
      slots.forEach(([at, scalar], index) =>
        writeNumber(view, at, scalar, checkNumber(path, scalar, numbers[index])),
      );
    }
  }

  pack(name, type.layout, 0, value);
  return bytes;
}
