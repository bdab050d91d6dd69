// Rewrites one function so that it logs its accesses. Expressions are changed only in place, so
// the order of evaluation, short circuits and control flow stay as they were.
import { addressOf, type Location, type Probes } from './probes.js';
import { accessesTexels, probeTexel } from './texel-probes.js';
import { insertion, type Edit } from '../wgsl/edits.js';
import type {
  Assignment,
  Call,
  Expression,
  Field,
  FunctionDeclaration,
  Module,
  Name,
  Span,
  Statement,
  VariableDeclaration,
} from '../wgsl/syntax.js';
import { textOf } from '../wgsl/syntax.js';
import { memberOf, type Types } from '../wgsl/types.js';

/** What the functions of a module share. */
export interface ModuleScope {
  readonly module: Module;
  readonly types: Types;
  readonly probes: Probes;
  /** Notes that a variable is used. Gives how to spell it, and its location if it is counted. */
  useVariable(variable: VariableDeclaration): { text: string; location?: Location };
  /** Notes that a function is called, with these pointers to counted memory. */
  useFunction(declaration: FunctionDeclaration, pointers: readonly Location[]): void;
}

/** A reference or a pointer to counted memory. A texture is passed about as a pointer is. */
interface View extends Location {
  /** Evaluating it keeps each index in a temporary, from which the offset is worked out. */
  readonly text: string;
  /** The same view with no side effect, for use once `text` has been evaluated. */
  readonly again: string;
  readonly isPointer: boolean;
}

/** A string is the WGSL of a value, or of memory that is not counted. */
type Rewritten = View | string;

const barriers = ['workgroupBarrier', 'storageBarrier', 'textureBarrier'];

const respell = (view: View, spell: (text: string) => string): View => ({
  ...view,
  text: spell(view.text),
  again: spell(view.again),
});

/** Where `view` is a vector, a part of it is a component. */
const vectorAround = ({ type }: View): Location['vector'] =>
  type.isVector ? { align: type.align, bytes: type.bytes() } : undefined;

export class FunctionRewriter {
  private readonly edits: Edit[] = [];
  /** Innermost last. A name has a location if it is a pointer to counted memory. */
  private readonly scopes = [new Map<string, Location | undefined>()];
  private readonly temporaries: string[] = [];
  private readonly prefix: string;

  constructor(private readonly outer: ModuleScope) {
    this.prefix = outer.probes.prefix;
  }

  /** `prologue` runs first, and may use `extraParameters`. */
  rewrite(declaration: FunctionDeclaration, extraParameters: string[] = [], prologue = ''): Edit[] {
    const { parameters, parameterList, bodyStart, body } = declaration;
    const list = parameters.map((parameter) => textOf(this.outer.module, parameter));
    for (const parameter of parameters) {
      const location = this.pointeeOf(parameter);
      this.scopes[0].set(parameter.name, location);
      if (location) list.push(`${location.variable}: u32`, `${location.offset}: u32`);
    }
    for (const statement of body) this.statement(statement);
    const temporaries = this.temporaries.map((name) => `var ${name} = 0u; `).join('');
    return [
      { ...parameterList, text: `(${[...list, ...extraParameters].join(', ')})` },
      insertion(bodyStart, temporaries + prologue),
      ...this.edits,
    ];
  }

  /** For a pointer to counted memory, callers pass its variable and its offset as well. */
  private pointeeOf({ name, type }: Field): Location | undefined {
    const { types } = this.outer;
    const resolved = types.resolve(type);
    const isTexture = types.isTexture(resolved);
    if (resolved.name !== 'ptr' && !isTexture) return undefined;
    const [addressSpace, pointee] = resolved.template as Name[];
    const space = isTexture ? 'texture' : addressSpace.name;
    if (space !== 'storage' && space !== 'workgroup' && space !== 'texture') return undefined;
    const [variable, offset] = ['variable', 'offset'].map(
      (part) => `${this.prefix}${part}_${name}`,
    );
    const layout = types.layoutOf(isTexture ? resolved : pointee);
    return { space, type: layout, variable, offset, strays: [], isIndexed: true };
  }

  private statement(statement: Statement): void {
    switch (statement.kind) {
      case 'scope':
        return this.inScope(() => statement.statements.forEach((inner) => this.statement(inner)));
      case 'loop':
        return this.inScope(() => {
          for (const inner of statement.initial) this.statement(inner);
          this.evaluate(statement.condition);
          for (const inner of statement.update) this.statement(inner);
          this.statement({ kind: 'scope', statements: statement.body });
        });
      case 'if':
      case 'switch':
        this.evaluate(statement.condition);
        return statement.arms.forEach((arm) => this.statement(arm));
      case 'assignment':
        return this.replace(statement, this.assignment(statement));
      case 'declaration': {
        const { name, value } = statement;
        let pointer: View | undefined;
        if (value) {
          const result = this.expression(value);
          // Its temporaries keep their values for as long as it lives, since WGSL has no recursion.
          if (typeof result !== 'string' && result.isPointer) pointer = result;
          this.replace(value, this.load(result, value));
        }
        this.scopes.at(-1)!.set(name, pointer);
        return;
      }
      default:
        return this.evaluate(statement.value);
    }
  }

  private inScope(work: () => void): void {
    this.scopes.push(new Map());
    work();
    this.scopes.pop();
  }

  private evaluate(expression: Expression | undefined): void {
    if (expression) this.replace(expression, this.value(expression));
  }

  private temporary(): string {
    const name = `${this.prefix}kept${this.temporaries.length}`;
    this.temporaries.push(name);
    return name;
  }

  private replace({ start, end }: Span, text: string): void {
    this.edits.push({ start, end, text });
  }

  private assignment({ target, operator, value, line }: Assignment): string {
    const { probes } = this.outer;
    const [left, right] = [this.expression(target), this.value(value)];
    if (typeof left === 'string') return `${left} ${operator}= ${right}`;
    const stored = operator
      ? `${probes.access(left.again, left, false, line)} ${operator} (${right})`
      : right;
    return `${left.text} = ${probes.access(stored, left, true, line)}`;
  }

  private value(expression: Expression): string {
    return this.load(this.expression(expression), expression);
  }

  /** WGSL's load rule: a reference that is used as a value is read. */
  private load(result: Rewritten, { line }: Span): string {
    if (typeof result === 'string') return result;
    return result.isPointer
      ? result.text
      : this.outer.probes.access(result.text, result, false, line);
  }

  private expression(node: Expression): Rewritten {
    switch (node.kind) {
      case 'number':
        return node.text;
      case 'name':
        return this.name(node);
      case 'call':
        return this.call(node);
      case 'index':
        return this.index(this.expression(node.base), node.index);
      case 'member':
        return this.member(this.expression(node.base), node.member);
      case 'binary':
        return `${this.value(node.left)} ${node.operator} ${this.value(node.right)}`;
      case 'parentheses': {
        const inner = this.expression(node.inner);
        return typeof inner === 'string' ? `(${inner})` : respell(inner, (text) => `(${text})`);
      }
      case 'unary': {
        const { operator } = node;
        const operand = this.expression(node.operand);
        if (typeof operand === 'string' || !'&*'.includes(operator)) {
          return `${operator} ${this.load(operand, node)}`;
        }
        return { ...respell(operand, (text) => operator + text), isPointer: operator === '&' };
      }
    }
  }

  private name(node: Name): Rewritten {
    const { name } = node;
    const { module } = this.outer;
    const scope = this.scopes.findLast((names) => names.has(name));
    if (scope) {
      const location = scope.get(name);
      return location ? { ...location, text: name, again: name, isPointer: true } : name;
    }
    const declaration = module.declarations.get(name);
    if (declaration?.kind !== 'var') return textOf(module, node);
    const { text, location } = this.outer.useVariable(declaration);
    if (!location) return text;
    return { ...location, text, again: text, isPointer: location.space === 'texture' };
  }

  private index(base: Rewritten, index: Expression): Rewritten {
    const value = this.value(index);
    if (typeof base === 'string') return `${base}[${value}]`;
    const { probes } = this.outer;
    const { type, stride, count } = base.type.element!;
    const length = count
      ? probes.atModuleScope(count)
      : `arrayLength(${base.isPointer ? '' : '&'}${base.again})`;
    const [kept, stray] = [this.temporary(), this.temporary()];
    return {
      ...base,
      type,
      text: `${base.text}[${probes.index(value, length, kept, stray)}]`,
      again: `${base.again}[${kept}]`,
      offset: `${base.offset} + ${kept} * ${stride}u`,
      strays: [...base.strays, stray],
      isIndexed: base.isIndexed || index.kind !== 'number',
      vector: vectorAround(base),
      isPointer: false,
    };
  }

  private member(base: Rewritten, name: string): Rewritten {
    if (typeof base === 'string') return `${base}.${name}`;
    const { type, offset } = memberOf(base.type, name);
    const view = respell(base, (text) => `${text}.${name}`);
    const vector = name.length === 1 ? vectorAround(base) : undefined;
    return { ...view, type, offset: `${base.offset} + ${offset}u`, vector, isPointer: false };
  }

  private call({ callee, args, line }: Call): string {
    const { module, probes } = this.outer;
    const results = args.map((arg) => this.expression(arg));
    const values = results.map((result, at) => this.load(result, args[at]));
    const pointers = results.filter(
      (result): result is View => typeof result !== 'string' && result.isPointer,
    );
    const spell = (list: string[]): string => `${textOf(module, callee)}(${list.join(', ')})`;

    const { name } = callee;
    const isLocal = this.scopes.some((names) => names.has(name));
    const declaration = isLocal ? undefined : module.declarations.get(name);
    if (declaration?.kind === 'fn') {
      this.outer.useFunction(declaration, pointers);
      return spell([...values, ...pointers.map(addressOf)]);
    }
    if (!declaration && barriers.includes(name)) return probes.barrier(spell([]), line);
    const [pointer] = pointers;
    if (!pointer || name === 'arrayLength') return spell(values);
    if (pointer.space === 'texture') {
      if (!accessesTexels(name)) return spell(values);
      const call = { name, line, args: values, place: results.indexOf(pointer), texture: pointer };
      return spell(probeTexel(probes, call, this.temporary()));
    }
    if (name === 'atomicLoad') return probes.access(spell(values), pointer, false, line, 'atomic');
    if (name === 'workgroupUniformLoad') {
      const loaded = probes.afterBarrier(spell(values), pointer.type, line);
      return probes.access(loaded, pointer, false, line, 'uniform');
    }
    if (!name.startsWith('atomic')) {
      throw new Error(`line ${line} passes a pointer to ${name}, whose accesses are not known`);
    }
    // A read-modify-write is one request, and counts as a write.
    return spell(values.with(-1, probes.access(values.at(-1)!, pointer, true, line, 'atomic')));
  }
}
