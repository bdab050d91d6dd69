// Traces where a shader's values come from, without running it. A variable stands for everything
// that is ever put in it, so the functions are walked until nothing more is learnt.
import { parse } from '../../wgsl/parser.js';
import { builtinOf, entryPointOf } from '../../wgsl/syntax.js';
import type {
  Assignment,
  Branch,
  Call,
  Expression,
  FunctionDeclaration,
  Loop,
  Module,
  Statement,
} from '../../wgsl/syntax.js';
import { Types } from '../../wgsl/types.js';
import { Cell, valueAt, type Flow } from './cells.js';
import { Facts, type LoopFacts } from './facts.js';
import {
  dataIn,
  extendPath,
  isWithin,
  none,
  pathOfBuiltin,
  union,
  type Origins,
} from './origins.js';

/** A loop or a branch that the walk is inside. */
interface Frame {
  readonly statement: Loop | Branch;
  /** What decides whether its statements run. */
  readonly condition: Set<string>;
  /** For a loop: how many scopes were open outside its body, and the variables that it tests. */
  readonly loop?: { facts: LoopFacts; scopes: number; tested: Set<Cell> };
  readonly read: Set<Cell>;
}

const isCast = (name: string): boolean => /^([iuf]32|vec\d[iuf]?)$/.test(name);

class Tracer {
  facts = new Facts();
  private readonly types: Types;
  /** By the syntax that declares them. A function's own holds its result. */
  private readonly cells = new Map<object, Cell>();
  /** For a function, what decides whether it runs. For a loop, what decides when it ends. */
  private readonly controls = new Map<object, Cell>();
  private readonly called = new Set<FunctionDeclaration>();
  /** The path of each member of an entry point's struct of builtins. */
  private readonly builtins = new Map<string, string | undefined>();
  private current!: FunctionDeclaration;
  private scopes: Map<string, Cell>[] = [];
  private frames: Frame[] = [];
  /** The variables that the expression being walked has read. */
  private read = new Set<Cell>();
  /** The data that may have made the function return before this point. */
  private returned: Origins = none;

  constructor(
    private readonly module: Module,
    private readonly parameters: readonly string[],
  ) {
    this.types = new Types(module);
  }

  trace(entryPoints: readonly string[]): Facts {
    for (const name of entryPoints) this.enter(entryPointOf(this.module, name));
    const learnt = (): number =>
      [...this.cells.values(), ...this.controls.values()].reduce(
        (sum, { size }) => sum + size + 1,
        0,
      );
    for (let known = -1; known < learnt();) {
      known = learnt();
      this.facts = new Facts();
      for (const declaration of this.called) this.walk(declaration);
    }
    return this.facts;
  }

  private enter(entry: FunctionDeclaration): void {
    this.called.add(entry);
    for (const parameter of entry.parameters) {
      const fields = this.types.fieldsOf(parameter.type);
      const path = fields ? `input:${parameter.type.name}` : pathOfBuiltin(builtinOf(parameter)!);
      for (const field of fields ?? []) {
        this.builtins.set(`${path}.${field.name}`, pathOfBuiltin(builtinOf(field)!));
      }
      this.cellOf(parameter).receive({ origins: none, path });
    }
  }

  private cellOf(syntax: object, shared?: string, cells = this.cells): Cell {
    return cells.get(syntax) ?? cells.set(syntax, new Cell(shared)).get(syntax)!;
  }

  private controlOf(syntax: object): Cell {
    return this.cellOf(syntax, undefined, this.controls);
  }

  private control(): Origins {
    const conditions = this.frames.map(({ condition }) => condition);
    return dataIn(union(this.controlOf(this.current).origins, this.returned, ...conditions));
  }

  private walk(declaration: FunctionDeclaration): void {
    [this.current, this.returned] = [declaration, none];
    this.scopes = [new Map(declaration.parameters.map((each) => [each.name, this.cellOf(each)]))];
    this.block(declaration.body);
  }

  private block(statements: readonly Statement[]): void {
    this.scopes.push(new Map());
    for (const statement of statements) this.statement(statement);
    this.scopes.pop();
  }

  private statement(statement: Statement): void {
    switch (statement.kind) {
      case 'scope':
        return this.block(statement.statements);
      case 'loop':
        return this.loop(statement);
      case 'if':
      case 'switch': {
        const read = (this.read = new Set());
        const condition = new Set(this.value(statement.condition).origins);
        this.read = new Set();
        this.frames.push({ statement, condition, read });
        this.block(statement.arms);
        return void this.frames.pop();
      }
      case 'declaration': {
        const cell = this.cellOf(statement);
        const value = statement.value ? this.value(statement.value) : { origins: none };
        cell.receive(value);
        const { path } = cell.reference();
        if (path?.startsWith('uniform:'))
          this.facts.usesOf(path.slice(8)).names.add(statement.name);
        return void this.scopes.at(-1)!.set(statement.name, cell);
      }
      case 'assignment':
        return this.assignment(statement);
      case 'evaluation':
        return void this.value(statement.value);
      default: {
        const value = statement.value ? this.value(statement.value).origins : none;
        if (statement.kind === 'return')
          this.cellOf(this.current).assign(union(value, this.control()));
        return this.jump(statement.kind);
      }
    }
  }

  private loop(statement: Loop): void {
    const { line, start, initial, condition, update, body } = statement;
    const facts = { line, exit: new Set<string>(), carries: false };
    this.facts.loops.set(start, facts);
    this.scopes.push(new Map());
    for (const first of initial) this.statement(first);
    const tested = (this.read = new Set());
    const loop = { facts, scopes: this.scopes.length, tested };
    const { origins: control } = this.controlOf(statement);
    this.frames.push({ statement, condition: control, loop, read: new Set() });
    const origins = condition ? this.value(condition).origins : none;
    this.read = new Set();
    this.controlOf(statement).assign(origins);
    for (const origin of origins) facts.exit.add(origin);
    this.block(body);
    this.block(update);
    this.frames.pop();
    this.scopes.pop();
  }

  /** The conditions around a jump decide the rounds of each loop that it cuts short. */
  private jump(kind: 'break' | 'continue' | 'return'): void {
    const passed: Frame[] = [];
    for (const frame of this.frames.toReversed()) {
      const { statement, loop } = frame;
      if (kind === 'break' && statement.kind === 'switch') {
        for (const { condition } of passed) condition.forEach((each) => frame.condition.add(each));
        return;
      }
      if (!loop) {
        passed.push(frame);
        continue;
      }
      const origins = union(...passed.map(({ condition }) => condition));
      this.controlOf(statement).assign(origins);
      if (kind === 'continue') return;
      for (const origin of origins) loop.facts.exit.add(origin);
      for (const { read } of passed) for (const cell of read) loop.tested.add(cell);
      if (kind === 'break') return;
    }
    this.returned = this.control();
  }

  private assignment({ target, operator, value, line }: Assignment): void {
    const place = this.expression(target);
    const { origins } = this.value(value);
    const added = operator
      ? this.facts.noteOperation(operator, valueAt(place).origins, origins)
      : [];
    this.store(place, union(origins, new Set(added)), line);
  }

  private store(place: Flow, value: Origins, line: number): void {
    this.noteAccess(place, line);
    for (const cell of place.cells ?? []) {
      const origins = union(value, dataIn(place.origins), this.control());
      cell.assign(origins);
      if (cell.shared) this.facts.noteStore(cell.shared, origins, this.control());
      const depth = this.scopes.findIndex((names) => [...names.values()].includes(cell));
      for (const { loop } of this.frames) {
        if (!loop || cell.shared || depth >= loop.scopes) continue;
        if (loop.tested.has(cell)) cell.assign(new Set(['counter']));
        else loop.facts.carries = true;
      }
    }
  }

  private noteAccess({ cells = new Set(), origins }: Flow, line: number): void {
    for (const { shared } of cells) {
      if (shared) this.facts.noteAccess(shared, line, origins, this.control());
    }
  }

  private value(node: Expression): Flow {
    const flow = this.expression(node);
    if (!flow.cells || flow.isPointer) return flow;
    this.noteAccess(flow, node.line);
    for (const cell of flow.cells) this.read.add(cell);
    return valueAt(this.isData(flow) ? { ...flow, path: undefined } : flow);
  }

  /** A storage variable may hold uniforms in one member, and data in the rest. */
  private isData({ path }: Flow): boolean {
    if (!path?.startsWith('uniform:')) return false;
    return !this.parameters.some((whole) => isWithin(path, `uniform:${whole}`));
  }

  private expression(node: Expression): Flow {
    switch (node.kind) {
      case 'number':
        return { origins: none };
      case 'name':
        return this.name(node.name);
      case 'parentheses':
        return this.expression(node.inner);
      case 'call':
        return this.call(node);
      case 'member':
        return this.part(this.expression(node.base), `.${node.member}`, none);
      case 'index': {
        const [base, { index }] = [this.expression(node.base), node];
        const part = index.kind === 'number' ? `[${parseInt(index.text)}]` : '';
        return this.part(base, part, this.value(index).origins);
      }
      case 'unary':
        if (!'&*'.includes(node.operator)) return { origins: this.value(node.operand).origins };
        return { ...this.expression(node.operand), isPointer: node.operator === '&' };
      case 'binary': {
        const left = this.value(node.left).origins;
        const outer = this.returned;
        // The right of `&&` and `||` runs only if the left lets it.
        if (/^(&&|\|\|)$/.test(node.operator)) this.returned = union(outer, dataIn(left));
        const right = this.value(node.right).origins;
        this.returned = outer;
        return {
          origins: union(
            left,
            right,
            new Set(this.facts.noteOperation(node.operator, left, right)),
          ),
        };
      }
    }
  }

  private name(name: string): Flow {
    const local = this.scopes.findLast((names) => names.has(name))?.get(name);
    if (local) return local.reference();
    const declaration = this.module.declarations.get(name);
    if (declaration?.kind !== 'var') return { origins: none };
    const [space] = declaration.qualifiers;
    const cell = this.cellOf(
      declaration,
      space === 'private' || space === 'uniform' ? undefined : name,
    );
    const holdsUniforms = this.parameters.some((whole) => isWithin(whole, name));
    const path = holdsUniforms ? `uniform:${name}` : undefined;
    return { origins: none, cells: new Set([cell]), path, isPointer: !space };
  }

  private part(base: Flow, part: string, index: Origins): Flow {
    let path = base.path === undefined ? undefined : part ? extendPath(base.path, part) : base.path;
    if (path !== undefined && this.builtins.has(path)) path = this.builtins.get(path);
    if (base.cells) return { origins: union(base.origins, index), cells: base.cells, path };
    return path === undefined
      ? { origins: union(base.origins, dataIn(index)) }
      : valueAt({ origins: index, path });
  }

  private call({ callee: { name }, args, line }: Call): Flow {
    const values = args.map((arg) => this.value(arg));
    const declaration = this.module.declarations.get(name);
    if (declaration?.kind === 'fn') {
      this.called.add(declaration);
      this.controlOf(declaration).assign(this.control());
      declaration.parameters.forEach((parameter, at) => this.cellOf(parameter).receive(values[at]));
      return { origins: this.cellOf(declaration).origins };
    }
    if (/Barrier$|UniformLoad$/.test(name)) this.facts.noteLine(line, this.control());
    if (values.length === 1 && isCast(name)) return values[0];
    const memory = values.find(({ isPointer }) => isPointer);
    const rest = union(...values.filter((value) => value !== memory).map(({ origins }) => origins));
    if (!memory) return { origins: rest };
    if (/^(arrayLength|texture(Dimensions|Num))/.test(name)) {
      return { origins: new Set([...memory.cells!].map(({ shared }) => `length:${shared}`)) };
    }
    const place = { ...memory, path: undefined };
    if (name.startsWith('texture')) place.origins = rest;
    if (/^(atomic(?!Load)|textureStore)/.test(name)) this.store(place, rest, line);
    else this.noteAccess(place, line);
    return {
      origins: union(valueAt(place).origins, new Set(/^atomic/.test(name) ? ['atomic'] : [])),
    };
  }
}

/** `parameters` are the paths that hold uniforms, such as `params` or `matrix.size`. */
export function traceFlow(
  wgsl: string,
  entryPoints: readonly string[],
  parameters: readonly string[],
): Facts {
  return new Tracer(parse(wgsl), parameters).trace(entryPoints);
}
