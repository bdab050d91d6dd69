// `cx.loop` and `cx.accumulate`: turns records of expressions into nodes, and back.
import { checkOptions } from '../expr/arguments.js';
import type { Node } from '../expr/node.js';
import type { LoopCall, Named } from '../loops/build.js';
import { buildAnyLoop } from '../loops/complex.js';
import { Options } from '../operations/operation.js';
import type { Runtime } from '../runtime/runtime.js';
import { shapeError } from '../tensor/shape.js';
import { Expr, isExpr, nodeOf, type Operand } from './expr.js';

/** An expression for each name in the record `S`. */
export type Exprs<S> = { readonly [Name in keyof S]: Expr };

/** An operand for each name in the record `S`. With `AnyOperand` for `Each`, it may be complex. */
export type Operands<S, Each = Operand> = { readonly [Name in keyof S]: Each };

/** What a step may give, if `R` is its type: the state `S`, or what `cx.formulas` gives. */
export type NextState<S, R, Each = Operand> = string extends keyof R ? R : Operands<S, Each>;

/** The options of `cx.loop`, whose state is the record `S`. */
export interface LoopOptions<S> {
  /** The most rounds: a number, or integers that may differ by element. */
  readonly times: Operand;
  /** Tested before each round. An element that fails it keeps its state from then on. */
  readonly while?: (state: Exprs<S>, i: Expr<'int32'>) => Operand;
}

/** The options of `cx.accumulate`, which runs over the record `O`. */
export interface AccumulateOptions<O> {
  /** The arrays. In each round the step gets their slices, without `axis`. */
  readonly over: O;
  /** The axis to run along, which counts from the end if negative. By default 0. */
  readonly axis?: number;
  /** Runs from the last slice to the first. Each state is still kept beside its own slice. */
  readonly reverse?: boolean;
}

type Callback = (...args: unknown[]) => unknown;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]' && !isExpr(value);

/** One call's conversions between a user's values and nodes. */
class Conversions {
  constructor(
    private readonly runtime: Runtime,
    private readonly operation: string,
  ) {
    runtime.checkOpen(operation);
  }

  node(what: string, value: unknown): Node {
    return nodeOf(this.runtime, `${this.operation}, ${what}`, value);
  }

  nodes(what: string, record: unknown): Named {
    const entries = isRecord(record) ? Object.entries(record) : [];
    if (entries.length === 0)
      throw shapeError(this.operation, `${what} must be a record of operands, such as { x }.`);
    return new Map(entries.map(([name, value]) => [name, this.node(`${name} of ${what}`, value)]));
  }

  expr(node: Node): Expr {
    return new Expr(this.runtime, node);
  }

  exprs(named: Named): Record<string, Expr> {
    return Object.fromEntries([...named].map(([name, node]) => [name, this.expr(node)]));
  }

  callback(what: string, value: unknown): Callback {
    if (typeof value === 'function') return value as Callback;
    throw shapeError(this.operation, `${what} must be a function of the state.`);
  }

  /** The nodes that a step returned, in the order of the state. */
  next(state: Named, returned: unknown): Node[] {
    const names = [...state.keys()];
    const given = isRecord(returned) ? Object.keys(returned) : [];
    const missing = names.find((name) => !given.includes(name));
    const extra = given.find((name) => !state.has(name));
    if (missing === undefined && extra === undefined) {
      const next = this.nodes("the step's result", returned);
      return names.map((name) => next.get(name)!);
    }
    const problems = [
      missing !== undefined && `leaves out the state ${missing}`,
      extra !== undefined && `has ${extra}, which is not a state`,
    ];
    const problem = isRecord(returned)
      ? `its result ${problems.filter(Boolean).join(', and ')}`
      : 'its result is not a record. It cannot be async, and an arrow function needs brackets: (s) => ({ ... })';
    throw shapeError(
      this.operation,
      `the step must return { ${names.join(', ')} }, but ${problem}.`,
    );
  }

  results(call: LoopCall): Record<string, Expr> {
    const nodes = buildAnyLoop(call);
    return this.exprs(new Map([...call.initial.keys()].map((name, i) => [name, nodes[i]])));
  }
}

export function loop(
  runtime: Runtime,
  state: unknown,
  step: unknown,
  given: unknown,
): Record<string, Expr> {
  const to = new Conversions(runtime, 'loop');
  const [initial, advance] = [to.nodes('the state', state), to.callback('the step', step)];
  const options = checkOptions('loop', [given], ['times', 'while']);
  if ((options.times ?? undefined) === undefined)
    throw shapeError('loop', 'the option times is required, so that every loop ends.');
  const test = options.while === undefined ? undefined : to.callback('while', options.while);
  return to.results({
    initial,
    times: to.node('times', options.times),
    step: (now, _, round) => to.next(now, advance(to.exprs(now), to.expr(round))),
    condition: test && ((now, round) => to.node('while', test(to.exprs(now), to.expr(round)))),
  });
}

export function accumulate(
  runtime: Runtime,
  state: unknown,
  step: unknown,
  given: unknown,
): Record<string, Expr> {
  const to = new Conversions(runtime, 'accumulate');
  const [initial, advance] = [to.nodes('the state', state), to.callback('the step', step)];
  const options = new Options(
    'accumulate',
    checkOptions('accumulate', [given], ['over', 'axis', 'reverse']),
  );
  const over = to.nodes('the option over', options.get('over'));
  return to.results({
    initial,
    along: { over, axis: options.get('axis') ?? 0, reverse: options.flag('reverse') },
    step: (now, slices, round) =>
      to.next(now, advance(to.exprs(now), to.exprs(slices), to.expr(round))),
  });
}
