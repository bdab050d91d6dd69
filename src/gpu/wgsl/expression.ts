// Writes programs as WGSL functions. A value that differs from lane to lane is a vec4.
import { partsOf } from '../../ir/loop.js';
import { rootsOf, simplify, type Program, type Store } from '../../ir/program.js';
import {
  input,
  locationOf,
  Varies,
  type Location,
  type Op,
  type Routine,
  type Value,
} from '../../ir/value.js';
import { range } from '../../tensor/shape.js';
import { rewrite } from './rewrite.js';

const operators: Partial<Record<Op, string>> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  and: '&',
  or: '|',
  xor: '^',
  lt: '<',
  le: '<=',
  eq: '==',
};

/** What numerics.wgsl does in place of the built-in operation on floats. */
const exactFloats: Partial<Record<Op, string>> = {
  lt: 'less',
  le: 'lessOrEqual',
  eq: 'equal',
  min: 'minimum',
  max: 'maximum',
  atMost: 'atMost',
  atLeast: 'atLeast',
  neg: 'negate',
  abs: 'absolute',
  div: 'divide',
  sqrt: 'squareRoot',
  fmod: 'remainder',
  rounded: 'rounded',
  distinct: 'distinct',
};

function exactFunction({ op, type, args, detail }: Value): string | undefined {
  const from = args[0].type;
  const isRough = op === 'div' && detail;
  if (isRough) return undefined;
  if (op === 'mulHigh') return op;
  if (op === 'convert') return from === 'i32' ? undefined : `to${type.toUpperCase()}`;
  return from === 'f32' ? exactFloats[op] : undefined;
}

function constantText(value: number, type: string): string {
  if (type === 'bool') return String(value !== 0);
  if (type === 'u32') return `${value >>> 0}u`;
  if (type === 'i32') return `i32(${value | 0})`;
  const single = Math.fround(value);
  if (Object.is(single, 0) || (Math.abs(single) >= 2 ** -126 && Number.isFinite(single)))
    return `${single}f`;
  // WGSL has no constant NaN or infinity.
  const [bits] = new Uint32Array(Float32Array.of(single).buffer);
  return `bitcast<f32>(0x${bits.toString(16)}u | params.zero)`;
}

/** How a shader uses one of its step's buffers. */
export interface BufferAccess {
  /** Follows `load` and `store` in the names of its functions. */
  name: string;
  /** Some access is to a single element, and not to an aligned vector. */
  scalarLoads?: boolean;
  scalarStores?: boolean;
  /** It is an array of pairs of 32-bit elements, and is stored to only by whole pairs. */
  pairs?: boolean;
  /** It is an array of atomic words with this name, and has no functions. */
  atomics?: boolean;
}

/** What the functions of one shader share. */
export class Library {
  usesNumerics = false;
  hasSlowPaths = false;
  readonly routines = new Map<string, string>();
  readonly buffers: BufferAccess[];

  constructor(bindings: number) {
    this.buffers = range(bindings).map((binding) => ({ name: `${binding}` }));
  }

  /** Gives the algorithm load<name> and store<name>. It must come before any program is written. */
  nameBuffer(binding: number, name: string): void {
    this.buffers[binding] = { name, scalarLoads: true, scalarStores: true };
  }

  /** Gives the algorithm the buffer as an array of atomic words. */
  nameAtomics(binding: number, name: string): void {
    this.buffers[binding] = { name, atomics: true };
  }

  /** Declares the routine for these arguments, and gives its name. */
  routine({ name, body }: Routine, args: readonly Value[], quick: boolean): string {
    const full = `${name}_${args[0].type}${quick ? '_quick' : ''}`;
    if (!this.routines.has(full)) {
      const results = [body(...args.map(({ type }, i) => input(i, type)))];
      const parameters = args.map(({ type }, i) => `x${i}: vec4<${type}>`).join(', ');
      const writer = new FunctionWriter(this, (i) => `x${i}`, 4, quick);
      const signature = `${full}(${parameters}) -> vec4<${results[0].type}>`;
      this.routines.set(full, writer.write(signature, { results, stores: [] }, ''));
    }
    return full;
  }
}

export class FunctionWriter {
  protected readonly lines: string[] = [];
  protected names = new Map<Value, string>();

  constructor(
    protected readonly library: Library,
    private readonly inputName: (position: number) => string,
    /** The columns that a call takes: 4, or 1, for which every value is a scalar. */
    private readonly width: number,
    /** In place of taking a slow path, it sets `needsSlowPath`. */
    private readonly quick = false,
  ) {}

  /** The results are returned as the fields of `struct`. */
  write(signature: string, given: Program, struct: string): string {
    const program = simplify(given, rewrite);
    rootsOf(program).forEach((root) => this.name(root));
    if (this.quick && program.stores.length > 0) this.lines.push('if (needsSlowPath) { return; }');
    program.stores.forEach((store) => this.store(store));
    if (program.results.length > 0 && signature.includes('->')) {
      this.lines.push(
        `return ${struct}(${program.results.map((result) => this.vector(result)).join(', ')});`,
      );
    }
    return [`fn ${signature} {`, ...this.lines, '}'].join('\n');
  }

  private isVector(value: Value): boolean {
    return this.width > 1 && value.varies === Varies.byLane;
  }

  protected define(keyword: string, text: string): string {
    const name = `v${this.lines.length}`;
    this.lines.push(`${keyword} ${name} = ${text};`);
    return name;
  }

  protected name(value: Value): string {
    if (!this.names.has(value)) {
      let name: string;
      if (value.op === 'unlikely') name = this.branch(value);
      else name = value.op === 'loop' ? this.loop(value) : this.define('let', this.compute(value));
      this.names.set(value, name);
    }
    return this.names.get(value)!;
  }

  private vector(value: Value): string {
    return this.isVector(value) ? this.name(value) : `vec4(${this.name(value)})`;
  }

  /** `arg` with as many lanes as `user` has. */
  private operand(user: Value, arg: Value): string {
    return this.isVector(user) ? this.vector(arg) : this.name(arg);
  }

  /** Library functions take vectors only. */
  private call(name: string, value: Value): string {
    return `${name}(${value.args.map((arg) => this.vector(arg)).join(', ')})${this.isVector(value) ? '' : '.x'}`;
  }

  private compute(value: Value): string {
    const { op, type, detail } = value;
    switch (op) {
      case 'const':
        return constantText(detail as number, type);
      case 'param': {
        const word = `params.words[${(detail as number) >> 2}].${'xyzw'[(detail as number) % 4]}`;
        return type === 'bool' ? `${word} != 0u` : `bitcast<${type}>(${word})`;
      }
      case 'input':
        return this.inputName(detail as number) + (this.width > 1 ? '' : '.x');
      case 'carried':
        // A loop in the program names its own, so this is OUTER_ROUND.
        return 'inputs.round';
      case 'last': {
        const variable = `${this.name(value.args[0])}_${detail}`;
        return detail === 0 && this.width > 1 ? `vec4(${variable})` : variable;
      }
      case 'row':
        return 'i32(row)';
      case 'col':
        return this.width > 1 ? 'vec4i(columns(col, live))' : 'i32(col)';
      case 'load':
        return this.load(locationOf(value));
      case 'window':
        return this.window(value);
      case 'call':
        return this.call(this.library.routine(detail as Routine, value.args, this.quick), value);
      case 'after':
        this.name(value.args[0]);
        return this.operand(value, value.args[1]);
      case 'check': {
        const [, ok, badValue, bound] = value.args.map((arg) => this.vector(arg));
        this.lines.push(`check(${ok} | !liveLanes(live), ${detail}, ${badValue}, ${bound});`);
        return this.operand(value, value.args[0]);
      }
      default:
        return this.arithmetic(value);
    }
  }

  private arithmetic(value: Value): string {
    const { op, type, args } = value;
    const exact = exactFunction(value);
    if (exact) {
      this.library.usesNumerics = true;
      return this.call(exact, value);
    }
    const [a, b, c] = args
      .slice(0, op === 'divideByKnown' ? 2 : 3)
      .map((arg) => this.operand(value, arg));
    const typed = (scalar: string): string => (this.isVector(value) ? `vec4<${scalar}>` : scalar);
    switch (op) {
      case 'select':
        return `select(${c}, ${b}, ${a})`;
      case 'convert':
        return `${typed(type)}(${a})`;
      case 'bitcast':
        return `bitcast<${typed(type)}>(${a})`;
      case 'mulAdd':
        return `${a} * ${b} + ${c}`;
      case 'neg':
        return `${typed(type)}() - ${a}`;
      case 'not':
        return `${type === 'bool' ? '!' : '~'}${a}`;
      case 'divideByKnown':
        return `${typed(type)}(${typed('u32')}(${a}) / ${typed('u32')}(${b}))`;
      case 'shl':
      case 'shr':
        return `${a} ${op === 'shl' ? '<<' : '>>'} ${typed('u32')}(${b})`;
      case 'nearest':
        return `round(${a})`;
      default: {
        const operator = op === 'xor' && type === 'bool' ? '!=' : operators[op];
        return operator ? `${a} ${operator} ${b}` : `${op}(${b ? `${a}, ${b}` : a})`;
      }
    }
  }

  private branch(value: Value): string {
    const [condition, slow, usual] = value.args;
    const mask = this.operand(value, condition);
    this.library.hasSlowPaths = true;
    if (this.quick) {
      this.lines.push(`needsSlowPath |= any(${mask});`);
      return this.operand(value, usual);
    }
    const result = this.define('var', this.operand(value, usual));
    const { names } = this;
    this.lines.push(`if (any(${mask})) {`);
    this.names = new Map(names);
    this.lines.push(`${result} = select(${result}, ${this.operand(value, slow)}, ${mask});`);
    this.names = names;
    this.lines.push('}');
    return result;
  }

  /** Gives the prefix of its variables' names. Only the first, the round, is not one for each lane. */
  private loop(loop: Value): string {
    const { initial, proceed, next, invariants, variables } = partsOf(loop);
    const named = (values: readonly Value[]): string[] =>
      values.map((value, i) => (i === 0 ? this.name(value) : this.operand(loop, value)));
    const first = named(initial);
    invariants.forEach((value) => this.name(value));
    const prefix = `loop${this.lines.length}`;
    this.lines.push(...first.map((text, i) => `var ${prefix}_${i} = ${text};`), 'loop {');

    const { names } = this;
    this.names = new Map(names);
    for (const [i, variable] of variables)
      this.names.set(variable, this.define('let', `${prefix}_${i}`));
    const goesOn = this.name(proceed);
    this.lines.push(`if (!any(${goesOn})) { break; }`);
    const values = named(next);
    this.lines.push(...values.map((text, i) => `${prefix}_${i} = ${text};`), '}');
    this.names = names;
    return prefix;
  }

  private window({ type, args: [cell] }: Value): string {
    const at = this.name(cell);
    if (this.width === 1) return `bitcast<${type}>(windows[${at}])`;
    return `bitcast<vec4<${type}>>(vec4(${range(4)
      .map((lane) => `windows[${at}[${lane}]]`)
      .join(', ')}))`;
  }

  /** The address of each lane. */
  private addresses({ kind, address, stride, record }: Location): string[] {
    const fixed = record ? ` * ${record.width}u + ${record.field}u` : '';
    const across = stride ? ` * u32(${this.name(stride)})` : fixed;
    const start = `u32(${this.name(address)})`;
    if (this.width === 1) return [kind === 'indexed' ? start : `${start} + col${across}`];
    const all =
      kind === 'indexed'
        ? `vec4u(${this.vector(address)})`
        : `${start} + columns(col, live)${across}`;
    const name = this.define('let', all);
    return [...'xyzw'].map((lane) => `${name}.${lane}`);
  }

  protected load(location: Location): string {
    const { binding, kind, address, aligned } = location;
    const buffer = this.library.buffers[binding];
    if (aligned && this.width > 1)
      return `loadVector${buffer.name}(u32(${this.name(address)}) + col)`;
    buffer.scalarLoads = true;
    if (kind === 'indexed' && !this.isVector(address))
      return `load${buffer.name}(u32(${this.name(address)}))`;
    const lanes = this.addresses(location).map((at) => `load${buffer.name}(${at})`);
    return this.width > 1 ? `vec4(${lanes.join(', ')})` : lanes[0];
  }

  protected store({ location, value, when }: Store): void {
    const buffer = this.library.buffers[location.binding];
    if (location.aligned && this.width > 1) {
      return void this.lines.push(
        `storeVector${buffer.name}(u32(${this.name(location.address)}) + col, ${this.vector(value)});`,
      );
    }
    buffer.scalarStores = true;
    this.addresses(location).forEach((address, lane) => {
      const inLane = (of: Value): string => this.name(of) + (this.isVector(of) ? `[${lane}]` : '');
      const conditions = [lane > 0 && `live > ${lane}u`, when && inLane(when)].filter(Boolean);
      const write = `store${buffer.name}(${address}, ${inLane(value)});`;
      this.lines.push(
        conditions.length > 0 ? `if (${conditions.join(' && ')}) { ${write} }` : write,
      );
    });
  }
}
