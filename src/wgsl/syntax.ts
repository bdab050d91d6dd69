// The syntax tree of a WGSL module. It keeps what decides which memory is accessed: expressions,
// scopes and control flow. It is never printed: the source text is edited by spans.

/** A range of the source, and the line on which it starts. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly line: number;
}

/** An identifier or a type, such as `x` or `array<f32, 4>`. */
export interface Name extends Span {
  readonly kind: 'name';
  readonly name: string;
  readonly template: readonly Expression[];
}

export interface Call extends Span {
  readonly kind: 'call';
  readonly callee: Name;
  readonly args: readonly Expression[];
}

export type Expression =
  | Name
  | Call
  | (Span &
      (
        | { readonly kind: 'number'; readonly text: string }
        | { readonly kind: 'parentheses'; readonly inner: Expression }
        | { readonly kind: 'index'; readonly base: Expression; readonly index: Expression }
        | { readonly kind: 'member'; readonly base: Expression; readonly member: string }
        | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
        | {
            readonly kind: 'binary';
            readonly operator: string;
            readonly left: Expression;
            readonly right: Expression;
          }
      ));

/** `x++` is `x += 1` here. */
export interface Assignment extends Span {
  readonly kind: 'assignment';
  readonly target: Expression;
  /** The operator of a compound assignment, without its `=`. Empty for a plain one. */
  readonly operator: string;
  readonly value: Expression;
}

/** A `for`, a `while` or a `loop`. Its span starts at its attributes. */
export interface Loop extends Span {
  readonly kind: 'loop';
  readonly initial: readonly Statement[];
  readonly condition?: Expression;
  readonly update: readonly Statement[];
  readonly body: readonly Statement[];
  /** Just after the opening brace. */
  readonly bodyStart: number;
}

/** An `if`, a `break if` or a `switch`. */
export interface Branch extends Span {
  readonly kind: 'if' | 'switch';
  readonly condition: Expression;
  readonly arms: readonly Statement[];
}

export type Statement =
  | Assignment
  | Loop
  | Branch
  | { readonly kind: 'declaration'; readonly name: string; readonly value?: Expression }
  /** A call whose result is not used, or an assertion. */
  | { readonly kind: 'evaluation'; readonly value: Expression }
  | { readonly kind: 'break' | 'continue' | 'return'; readonly value?: Expression }
  | { readonly kind: 'scope'; readonly statements: readonly Statement[] };

export type Attributes = ReadonlyMap<string, readonly Expression[]>;

/** A parameter, or a member of a struct. */
export interface Field extends Span {
  readonly name: string;
  readonly attributes: Attributes;
  readonly type: Name;
}

export interface FunctionDeclaration extends Span {
  readonly kind: 'fn';
  readonly name: string;
  readonly attributes: Attributes;
  readonly parameters: readonly Field[];
  /** The parameters with their parentheses. */
  readonly parameterList: Span;
  /** Just after the opening brace. */
  readonly bodyStart: number;
  readonly body: readonly Statement[];
}

export interface VariableDeclaration extends Span {
  readonly kind: 'var';
  readonly name: string;
  readonly attributes: Attributes;
  /** The address space and the access mode, as far as they are given. */
  readonly qualifiers: readonly string[];
  readonly type?: Name;
}

export type Declaration =
  | FunctionDeclaration
  | VariableDeclaration
  | { readonly kind: 'struct'; readonly name: string; readonly members: readonly Field[] }
  | { readonly kind: 'alias'; readonly name: string; readonly type: Name }
  | { readonly kind: 'constant'; readonly name: string };

export interface Module {
  readonly code: string;
  readonly declarations: ReadonlyMap<string, Declaration>;
}

export const textOf = ({ code }: Module, { start, end }: Span): string => code.slice(start, end);

/** The statements directly within one. */
function statementsIn(statement: Statement): readonly Statement[] {
  if (statement.kind === 'scope') return statement.statements;
  if (statement.kind === 'loop')
    return [...statement.initial, ...statement.update, ...statement.body];
  return 'arms' in statement ? statement.arms : [];
}

/** These statements and all within them, in the order of the source. */
export const allStatements = (statements: readonly Statement[]): Statement[] =>
  statements.flatMap((statement) => [statement, ...allStatements(statementsIn(statement))]);

export const functionsOf = ({ declarations }: Module): FunctionDeclaration[] =>
  [...declarations.values()].filter((declaration) => declaration.kind === 'fn');

/** `name` may be left out if the module has only one. */
export function entryPointOf(module: Module, name?: string): FunctionDeclaration {
  const entry = functionsOf(module).find(
    (each) => each.attributes.has('compute') && (!name || name === each.name),
  );
  if (!entry) throw new Error('it has no such entry point');
  return entry;
}

export const builtinOf = ({ attributes }: Field): string | undefined =>
  (attributes.get('builtin')?.[0] as Name | undefined)?.name;
