// A shader's uniforms, as a list of named fields, and the values that the user gave for them.
import { LaneworkError } from '../errors.js';
import { forEachNumber, numbersIn, scalarsIn } from '../user-shader/layout.js';
import type { BufferType, Layout } from '../user-shader/layout.js';
import { isInteger, readNumber, writeNumber } from '../user-shader/numbers.js';
import type { Variable } from '../user-shader/reflect.js';
import { holdsStruct, packUniform, type UniformValue } from '../user-shader/uniforms.js';
import type { Bytes } from './contents.js';

/** A scalar, a vector, a matrix or an array of them, within a variable. */
export interface Field {
  /** Such as `params.n`. */
  readonly path: string;
  readonly count: number;
  readonly isInteger: boolean;
  /** Undefined if they were not given. */
  readonly numbers?: readonly number[];
}

export type Uniforms = Readonly<Record<string, UniformValue>>;

const maxParameterNumbers = 16;

/** A uniform, or a small read-only storage variable that serves as one. */
export const isParameter = ({ space, type }: Variable): boolean =>
  space === 'uniform' ||
  (space === 'read-only-storage' &&
    type.stride === 0 &&
    numbersIn(type.layout, 0) <= maxParameterNumbers);

function hasAtomic(layout: Layout): boolean {
  if (layout.kind === 'struct') return layout.members.some((member) => hasAtomic(member.layout));
  return layout.kind === 'array' ? hasAtomic(layout.element) : layout.atomic;
}

/** The members before a struct's array, as in `{ size: vec2u, numbers: array<f32> }`. */
export function headerOf({ type, reads }: Variable): BufferType | undefined {
  if (!reads || !type.stride || type.layout.kind !== 'struct') return undefined;
  const members = type.layout.members
    .slice(0, -1)
    .filter(({ layout }) => !hasAtomic(layout) && numbersIn(layout, 0) <= maxParameterNumbers);
  return members[0] && { ...type, layout: { kind: 'struct', members }, stride: 0 };
}

interface Place {
  path: string;
  layout: Layout;
  offset: number;
}

function placesIn({ path, layout, offset }: Place): Place[] {
  if (layout.kind === 'struct') {
    return layout.members.flatMap((member) =>
      placesIn({ ...member, path: `${path}.${member.name}`, offset: offset + member.offset }),
    );
  }
  if (layout.kind === 'scalar' || !holdsStruct(layout)) return [{ path, layout, offset }];
  const elementAt = (at: number): Place[] =>
    placesIn({
      path: `${path}[${at}]`,
      layout: layout.element,
      offset: offset + at * layout.stride,
    });
  return Array.from({ length: layout.count! }, (_, at) => elementAt(at)).flat();
}

/** Writes each field's numbers, which are in the order of `fieldsOf`, at the start of `bytes`. */
export function writeFields(bytes: Bytes, { layout }: BufferType, fields: readonly Field[]): void {
  const view = new DataView(bytes.buffer);
  const numbers = fields.flatMap((field) => field.numbers!);
  let index = 0;
  forEachNumber(layout, 0, (at, scalar) => writeNumber(view, at, scalar, numbers[index++]));
}

export class Parameters {
  private readonly known = new Set<string>();
  /** The names in each set of values that nothing has taken yet. */
  private readonly unused = new Map<Uniforms, Set<string>>();

  /** `ofPasses` are the values that single passes have. */
  constructor(
    private readonly given: Uniforms = {},
    ofPasses: readonly Uniforms[] = [],
  ) {
    for (const values of [given, ...ofPasses])
      this.unused.set(values, new Set(Object.keys(values)));
  }

  /** A pass's `own` values come before the shared ones. */
  fieldsOf(name: string, type: BufferType, own?: Uniforms): Field[] {
    const shared = this.read(name, type, this.given);
    if (!own) return shared;
    return this.read(name, type, own).map((field, at) => (field.numbers ? field : shared[at]));
  }

  /** Call once everything is packed: a misspelt name must not pass unnoticed. */
  checkAllUsed(): void {
    const [unknownName] = [...this.unused.values()].flatMap((names) => [...names]);
    if (unknownName === undefined) return;
    const known = [...this.known].join(', ');
    throw new LaneworkError(
      'shader',
      `there is no uniform named ${unknownName} left to set. ${known ? `Choose from ${known}.` : 'The shader needs none.'}`,
    );
  }

  private read(name: string, type: BufferType, values: Uniforms): Field[] {
    const take = (key: string): UniformValue | undefined => {
      if (!Object.hasOwn(values, key)) return undefined;
      this.unused.get(values)?.delete(key);
      return values[key];
    };
    const missing = new Set<string>();
    const bytes = packUniform(name, type, take(name), (path, layout) => {
      this.known.add(path);
      const value = take(path) ?? take(path.slice(path.indexOf('.') + 1));
      if (value === undefined) missing.add(path);
      return value ?? Array<number>(numbersIn(layout, 0)).fill(0);
    });
    const view = new DataView(bytes.buffer);
    return placesIn({ path: name, layout: type.layout, offset: 0 }).map(
      ({ path, layout, offset }) => {
        const numbers: number[] = [];
        forEachNumber(
          layout,
          0,
          (at, scalar) => numbers.push(readNumber(view, at, scalar)),
          offset,
        );
        const field = {
          path,
          count: numbers.length,
          isInteger: scalarsIn(layout).every(isInteger),
        };
        return missing.has(path) ? field : { ...field, numbers };
      },
    );
  }
}
