// Checks what a user gives `cx.loop` or `cx.accumulate`, and records the step.
import { LaneworkError } from '../errors.js';
import { constant } from '../expr/leaves.js';
import { deferAll, lift, tuple } from '../expr/lift.js';
import type { Node, Operation } from '../expr/node.js';
import { numberIn, op } from '../expr/ops/elementwise.js';
import { castMeant } from '../expr/ops/shadow.js';
import { broadcastTo, moveAxis } from '../expr/ops/views.js';
import { applied, cast, dtypeError } from '../expr/promotion.js';
import { check } from '../ir/faults.js';
import { isFloat, rangeOf, type DType } from '../tensor/dtype.js';
import {
  broadcastShapes,
  checkAxis,
  checkCount,
  checkLimits,
  differ,
  formatShape,
  shapeError,
} from '../tensor/shape.js';
import { lower } from './lower.js';
import { resultsOf, type Recurrence, type Result } from './recurrence.js';
import { changes, neverSettles, settle, type Pass, type Settled } from './settle.js';
import { placeholder, Tape } from './tape.js';

const MOST_ROUNDS = 2 ** 31 - 1;

export type Named = ReadonlyMap<string, Node>;

export interface LoopCall {
  readonly initial: Named;
  /** Gives each state, in the order of `initial`. */
  step(state: Named, slices: Named, round: Node): Node[];
  condition?(state: Named, round: Node): Node;
  /** For `cx.loop`. */
  readonly times?: Node;
  /** For `cx.accumulate`. */
  readonly along?: { readonly over: Named; readonly axis: unknown; readonly reverse: boolean };
}

const notNegative: Operation = {
  name: 'check times',
  cost: 1,
  checks: true,
  lower: (times) => check('times', times, times.ge(0), times, times),
};

function checkTimes(times: Node): void {
  for (const count of times.weak ?? []) {
    if (checkCount('loop', 'times', count) > MOST_ROUNDS)
      throw new LaneworkError(
        'limit',
        `loop: times is ${count}, past the limit of ${MOST_ROUNDS}.`,
      );
  }
  if (isFloat(times.dtype) || times.dtype === 'bool')
    throw dtypeError('loop', `times must be integers, not ${times.dtype}. Cast with astype.`);
}

/** `times` as int32, and the most that it can be. */
function countOf(times: Node): Pick<Recurrence, 'times' | 'rounds'> {
  const { weak, dtype } = times;
  if (weak)
    return { times: cast(times, 'int32'), rounds: weak.reduce((a, b) => Math.max(a, b), 0) };
  const { min, max } = rangeOf(dtype);
  const count = cast(dtype === 'uint32' ? op('minimum', times, MOST_ROUNDS) : times, 'int32');
  return {
    times: min < 0 ? applied(notNegative, 'int32', [count]) : count,
    rounds: Math.min(max, MOST_ROUNDS),
  };
}

/** The length that the arrays share along `axis`. */
function lengthAlong(over: readonly Node[], names: readonly string[], axis: unknown): number {
  const lengths = over.map(
    ({ shape }, i) => shape[checkAxis(`accumulate, over.${names[i]}`, axis, shape)],
  );
  const known = lengths.findIndex((length) => !Number.isNaN(length));
  const odd = lengths.findIndex((length) => differ(length, lengths[known]));
  if (odd < 0) return lengths[known] ?? NaN;
  const [a, b] = [known, odd].map((i) => `over.${names[i]} is ${formatShape(over[i].shape)}`);
  throw shapeError('accumulate', `${a} and ${b}, but they must agree along axis ${axis}.`);
}

const slicesOf = (over: readonly Node[], axis: number): Result[] =>
  over.map(({ shape, dtype }) => ({ shape: shape.toSpliced(axis, 1), dtype }));

/** An integer that stands for a float is checked if it stays one, and does not saturate. */
const castState = (node: Node, dtype: DType): Node =>
  (node.dtype === dtype ? cast : castMeant)(node, dtype);

/** A length that depends on data is first seen here, in the round that gives it. */
const asState = (operation: string, name: string, node: Node, state: Result): Node =>
  lift([node], ([known]) => {
    const { shape, dtype } = state;
    const added = shape.length - known.shape.length;
    if (known.shape.some((length, axis) => length !== 1 && differ(length, shape[added + axis])))
      throw neverSettles(operation, name, changes(state, known));
    return broadcastTo(castState(known, dtype), shape, operation);
  });

/** The results, in the order of the initial state. */
export function buildLoop(call: LoopCall): Node[] {
  const { along } = call;
  const operation = along ? 'accumulate' : 'loop';
  const [names, overNames] = [call.initial, along?.over ?? []].map(
    (named) => [...named.keys()] as string[],
  );
  const given = [
    [call.times ?? constant(0, 'int32')],
    call.initial.values(),
    along?.over.values() ?? [],
  ];
  const [[times], initial, over] = given.map((nodes) => [...nodes]);
  if (along) lengthAlong(over, overNames, along.axis);
  else checkTimes(times);
  const axis = along?.axis as number;

  const recorded = settle({ operation, names, initial, times: times.shape }, (types) => {
    const state = new Map(
      names.map((name, i) => [name, placeholder(`the state ${name}`, types[i])]),
    );
    const slices = new Map(
      slicesOf(over, axis).map((type, i) => [
        overNames[i],
        placeholder(`the slice ${overNames[i]}`, type),
      ]),
    );
    const round = placeholder('the round i', { shape: [], dtype: 'int32' });
    return {
      next: call.step(state, slices, round),
      condition: () => call.condition?.(state, round),
      variables: [round, ...state.values(), ...slices.values()],
    };
  });
  const { test } = recorded;
  const { next, variables } = recorded.pass;
  const tape = new Tape(variables, test ? [...next, test] : next);

  /** `inputs` are `times`, the initial state, the arrays and the captures. */
  function recurrenceOf(inputs: readonly Node[], settled: Settled<Pass>): Recurrence {
    const { state } = settled;
    const [count, ...rest] = inputs;
    const [start, arrays] = [rest.splice(0, names.length), rest.splice(0, over.length)];
    const isFixed = along || (!test && numberIn(count) !== undefined);
    const length = along ? lengthAlong(arrays, overNames, axis) : 0;
    const place = (rank: number): number =>
      Math.max(0, Math.min(axis < 0 ? axis + rank + 1 : axis, rank));
    const asStates = (nodes: readonly Node[]): Node[] =>
      nodes.map((node, i) => asState(operation, names[i], node, state[i]));
    return {
      ...(along ? { times: constant(length, 'int32'), rounds: length } : countOf(count)),
      initial: asStates(start),
      active: isFixed
        ? undefined
        : broadcastShapes(operation, [count.shape, settled.test?.shape ?? []]),
      captures: rest,
      step: (now, round, captures) => asStates(tape.play(next, [round, ...now], captures)),
      condition:
        test &&
        ((now, round, captures) =>
          lift(tape.play([test], [round, ...now], captures), ([known]) =>
            castMeant(known, 'bool'),
          )),
      history: along && {
        over: arrays.map((x) => moveAxis(cast(x, x.dtype), checkAxis(operation, axis, x.shape), 0)),
        axes: state.map(({ shape }) => place(shape.length)),
        reverse: along.reverse,
      },
    };
  }

  /** Lengths that were unknown when the step was recorded are settled here, from the tape. */
  function resolve(inputs: readonly Node[]): Node[] {
    let settled: Settled<Pass> = recorded;
    const isOpen = ({ shape }: Pick<Result, 'shape'>): boolean => shape.some(Number.isNaN);
    if (recorded.state.some(isOpen)) {
      const [count, ...rest] = inputs;
      const [start, arrays] = [rest.splice(0, names.length), rest.splice(0, over.length)];
      const types = start.map(({ shape }, i) => constant(0, recorded.state[i].dtype, shape));
      settled = settle({ operation, names, initial: types, times: count.shape }, (now) => {
        const blanks = [variables[0], ...now, ...slicesOf(arrays, axis)].map(({ shape, dtype }) =>
          constant(0, dtype, shape),
        );
        return {
          next: tape.play(next, blanks, rest),
          condition: () => test && tape.play([test], blanks, rest)[0],
        };
      });
    }
    const open = settled.state.findIndex(isOpen);
    if (open >= 0)
      throw neverSettles(operation, names[open], 'its length depends on its own values.');
    const recurrence = recurrenceOf(inputs, settled);
    for (const { shape } of resultsOf(recurrence)) checkLimits(operation, shape);
    return lower(recurrence);
  }

  const inputs = [times, ...initial, ...over, ...tape.captures];
  if (!inputs.some(({ dynamic }) => dynamic)) return resolve(inputs);
  const results = resultsOf(recurrenceOf(inputs, recorded));
  return deferAll(results, inputs, (known) => tuple(resolve(known)));
}
