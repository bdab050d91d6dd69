// Structured loops. A back end runs one as
//
//   variables = initial; while (any lane of proceed) variables = next;
//
// and knows nothing of masks. Lanes that have finished are dealt with here, in the scalar language.
import { postOrder } from '../walk.js';
import { check, onlyWhere } from './faults.js';
import { reachable } from './program.js';
import { literal, select, Value, Varies, type Carried, type Op, type ScalarType } from './value.js';

export function carried(level: number, index: number, type: ScalarType): Value {
  return new Value('carried', type, [], { name: `loop${level}.${index}`, level, index });
}

/** The round of an algorithm that is itself a loop. Loops in programs begin at level 1. */
export const OUTER_ROUND = carried(0, 0, 'i32');

export interface LoopParts {
  readonly initial: readonly Value[];
  readonly proceed: Value;
  readonly next: readonly Value[];
  /** What every round needs and none changes, to be computed first. */
  readonly invariants: readonly Value[];
  /** The values that stand for its variables, each with its index. */
  readonly variables: readonly (readonly [index: number, variable: Value])[];
}

const variableCount = (loop: Value): number => (loop.args.length - 1) / 2;

/** The arguments that must be computed before a value is. A loop computes the rest of its own. */
export function eagerArgs(value: Value): readonly Value[] {
  const { op, args } = value;
  if (op === 'loop') return args.slice(0, variableCount(value));
  return op === 'unlikely' || op === 'shortcut' ? [args[0], args[2]] : args;
}

/** Leaves out the slow side of an `unlikely`, which is computed only inside its branch. */
export const fastPathArgs = ({ op, args }: Value): readonly Value[] =>
  op === 'unlikely' ? [args[0], args[2]] : args;

export function partsOf(loop: Value): LoopParts {
  const level = loop.detail as number;
  const [proceed, ...next] = loop.args.slice(variableCount(loop));
  const changes = (value: Value): boolean => value.loops >> level !== 0;
  const inRounds = (argsOf: (value: Value) => readonly Value[]): Value[] =>
    postOrder([proceed, ...next], (value) => (changes(value) ? argsOf(value) : []));
  return {
    initial: eagerArgs(loop),
    proceed,
    next,
    invariants: inRounds(fastPathArgs).filter((value) => !changes(value)),
    variables: inRounds(({ args }) => args)
      .filter(({ op, loops }) => op === 'carried' && loops === 1 << level)
      .map((variable) => [(variable.detail as Carried).index, variable]),
  };
}

/**
 * Takes the checks out of values, so that they can be raised under a mask. Masking them in place
 * would make an index that all lanes share into one for each.
 */
class CheckRemover {
  private readonly done = new Map<Value, Value>();

  /** The values, the first of which raises the checks that are new here, where `enabled`. */
  masked(roots: readonly Value[], enabled: Value): Value[] {
    const [values, checks] = this.remove(roots);
    const raised = checks.map((each) => onlyWhere(enabled, each, enabled));
    return values.with(
      0,
      raised.reduceRight((value, each) => value.after(each), values[0]),
    );
  }

  remove(roots: readonly Value[]): [values: Value[], checks: Value[]] {
    const { done } = this;
    const isNew = (value: Value): boolean => value.checks && !done.has(value);
    // The checks in an inner loop's rounds have their own mask.
    const reached = (value: Value): readonly Value[] =>
      value.op === 'loop' ? eagerArgs(value) : value.args;
    const checks: Value[] = [];
    for (const value of postOrder(roots.filter(isNew), (each) => reached(each).filter(isNew))) {
      const count = reached(value).length;
      const args = value.args.map((arg, i) => (i < count && done.get(arg)) || arg);
      const rebuilt = new Value(value.op, value.type, args, value.detail);
      if (value.op === 'check') checks.push(rebuilt);
      done.set(value, value.op === 'check' ? args[0] : value.op === 'after' ? args[1] : rebuilt);
    }
    return [roots.map((root) => done.get(root) ?? root), checks];
  }
}

export const checkedOnlyWhere = (enabled: Value, values: readonly Value[]): Value[] =>
  new CheckRemover().masked(values, enabled);

export interface Iteration {
  readonly level: number;
  readonly times: Value;
  /** If `times` may be past this, an element that is still running there is an overrun. */
  readonly limit?: Value;
  readonly initial: readonly Value[];
  /** For each state, whether its last value is used. */
  readonly isRead: readonly boolean[];
  /** Each is also given the lanes that it is computed for. */
  readonly condition?: (state: readonly Value[], round: Value, enabled: Value) => Value;
  readonly step: (state: readonly Value[], round: Value, enabled: Value) => readonly Value[];
}

const MAY_BE_SLOW: readonly Op[] = ['call', 'unlikely', 'fmod', 'load', 'loop'];

/** The last state. A lane that has finished keeps its state, and raises no fault. */
export function iterate(iteration: Iteration): Value[] {
  const { level, times, limit, initial, isRead, condition, step } = iteration;
  const [[count]] = new CheckRemover().remove([times]);
  const remover = new CheckRemover();
  const round = carried(level, 0, 'i32');
  const state = initial.map(({ type }, i) => carried(level, 1 + i, type));
  const running = condition && carried(level, 1 + state.length, 'bool');

  let active = round.lt(limit ? count.min(limit) : count);
  let proceed = active;
  if (running) {
    const awake = active.and(running);
    const holds = condition(state, round, awake);
    proceed = awake.and(remover.masked([holds], awake)[0]);
    active = awake.and(remover.remove([holds])[0][0]);
  }
  const stepped = remover.masked(step(state, round, active), active);
  // What nothing reads afterwards may run on in a finished lane, unless that could be slow.
  const mayRunOn = !reachable(stepped).some(({ op, loops }) => loops && MAY_BE_SLOW.includes(op));
  const kept = stepped.map((value, i) =>
    active.varies !== Varies.byLane || (mayRunOn && !isRead[i])
      ? value
      : select(active, value, state[i]),
  );

  const first = [literal(0, 'i32'), ...initial.with(0, initial[0].after(times))];
  const next = [round.add(1), ...kept];
  if (running) [first[next.length], next[next.length]] = [literal(1, 'bool'), active];
  const loop = new Value('loop', 'bool', [...first, proceed, ...next], level);
  const [rounds, ...last] = first.map(({ type }, i) => new Value('last', type, [loop], i));
  const results = last.slice(0, state.length);
  if (!limit) return results;

  const isCutShort = rounds.eq(limit).and(limit.lt(count));
  const isPending = running ? isCutShort.and(last.at(-1)!) : isCutShort;
  const overrun = check('overrun', rounds, isPending.not(), limit, limit);
  return results.map((result) => result.after(overrun));
}
