// Writes what a .wgsl algorithm expects to find: its step's programs, types and buffers.
import { combineProgram, type Monoid } from '../../ir/monoid.js';
import type { Program } from '../../ir/program.js';
import { FunctionWriter, type Library } from './expression.js';
import { fenced } from './fences.js';

const signature = (name: string, inputs?: string): string =>
  `${name}(row: u32, col: u32, live: u32${inputs ? `, inputs: ${inputs}` : ''})`;

export const struct = (name: string, types: readonly string[]): string =>
  `struct ${name} { ${types.map((type, i) => `v${i}: vec4<${type}>`).join(', ')} }`;

export const flags = (values: Record<string, boolean>): string =>
  Object.entries(values)
    .map(([name, value]) => `const ${name} = ${value};`)
    .join('\n');

/** What tells a kernel how to order the values of an extremum. */
export const orderFlags = ({ name, types }: Monoid): string =>
  flags({ IS_FLOAT: types[0] === 'f32', IS_SIGNED: types[0] === 'i32', IS_MIN: name === 'min' });

export class Prelude {
  constructor(
    readonly library: Library,
    /** The geometry's constants. */
    readonly constants: Readonly<Record<string, number>>,
  ) {}

  /** A function of a position, and of the struct `inputs` if given, that returns the struct `type`. */
  returning(
    name: string,
    program: Program,
    type: string,
    width = this.width,
    inputs?: string,
  ): string {
    return this.writer(width).write(`${signature(name, inputs)} -> ${type}`, fenced(program), type);
  }

  /** A function of a position, and of the struct `inputs` if given, that only stores. */
  storing(name: string, program: Program, inputs?: string, width = this.width): string {
    return this.writer(width).write(signature(name, inputs), fenced(program), '');
  }

  /** Like `storing`, but where a slow path is needed it sets `needsSlowPath` and stores nothing. */
  withoutSlowPaths(name: string, program: Program): string {
    return new FunctionWriter(this.library, String, this.width, true).write(
      signature(name),
      fenced(program),
      '',
    );
  }

  /** struct Source, and the function `source` that gives one. */
  source(program: Program): string[] {
    const types = program.results.map(({ type }) => type);
    return [struct('Source', types), this.returning('source', program, 'Source')];
  }

  /** struct State, four lanes of a monoid, with `identity`, `combine` and `choose`. */
  state(monoid: Monoid): string[] {
    const { types } = monoid;
    const fields = (text: (field: string) => string): string =>
      `State { return State(${types.map((_, i) => text(`v${i}`)).join(', ')}); }`;
    const sides = (i: number): string => `${i < types.length ? 'a' : 'b'}.v${i % types.length}`;
    const writer = this.writer(4, sides);
    // A total that is multiplied by one factor of its operand at a time may overflow.
    const combine = monoid.name.endsWith('prod')
      ? fenced(combineProgram(monoid))
      : combineProgram(monoid);
    return [
      struct('State', types),
      this.writer(4).write(
        'identity() -> State',
        { results: monoid.identity, stores: [] },
        'State',
      ),
      writer.write('combine(a: State, b: State) -> State', combine, 'State'),
      `fn choose(a: State, b: State, condition: vec4<bool>) -> ${fields((v) => `select(a.${v}, b.${v}, condition)`)}`,
    ];
  }

  private get width(): number {
    return this.constants.WIDTH ?? 4;
  }

  private writer(width: number, inputName = (i: number) => `inputs.v${i}`): FunctionWriter {
    return new FunctionWriter(this.library, inputName, width);
  }
}
