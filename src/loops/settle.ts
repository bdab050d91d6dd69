// Finds the shape and the dtype of each state, by running the step until they no longer change.
import { LaneworkError } from '../errors.js';
import type { Node } from '../expr/node.js';
import { commonDType } from '../expr/promotion.js';
import { holds, type DType } from '../tensor/dtype.js';
import { broadcastShapes, formatShape, range, shapeError, type Shape } from '../tensor/shape.js';
import type { Result } from './recurrence.js';

/** What one call of the step gives. */
export interface Pass {
  readonly next: readonly Node[];
  /** Calls `while` on the same state. */
  condition(): Node | undefined;
}

export interface Unsettled {
  readonly operation: string;
  readonly names: readonly string[];
  readonly initial: readonly Node[];
  readonly times: Shape;
}

export interface Settled<P> {
  readonly state: readonly Result[];
  /** The call of the step on that state, and its condition. */
  readonly pass: P;
  readonly test?: Node;
}

const describe = ({ dtype, shape }: Result): string => `${dtype} ${formatShape(shape)}`;

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof LaneworkError) return undefined;
    throw error;
  }
}

/** A number that was only taken to be int32 may become a dtype that does not hold all of that. */
function joinedDType(state: DType, initial: Node, next: Node): DType | undefined {
  const typed = { dtype: state } as Node;
  const join = (first: Node): DType | undefined => attempt(() => commonDType('', [first, next]));
  return join(typed) ?? (initial.weak && state === 'int32' ? join(initial) : undefined);
}

export function neverSettles(operation: string, name: string, why: string): LaneworkError {
  return shapeError(operation, `the state ${name} never settles: ${why}`);
}

export const changes = (from: Result, to: Result): string =>
  `the step takes it as ${describe(from)}, and gives it as ${describe(to)}.`;

function broadcastWith(
  option: string,
  mask: Shape,
  { operation, names }: Unsettled,
  state: readonly Result[],
): Result[] {
  return state.map(({ shape: own, dtype }, i) => {
    const shape = attempt(() => broadcastShapes('', [own, mask]));
    if (shape) return { shape, dtype };
    const clash = `it is ${formatShape(own)}, which does not broadcast with ${option}, of`;
    const hint = 'To test whole rows, reduce with keepdims.';
    throw neverSettles(operation, names[i], `${clash} ${formatShape(mask)}. ${hint}`);
  });
}

function joinedWith(
  next: readonly Node[],
  { operation, names, initial }: Unsettled,
  state: readonly Result[],
): Result[] {
  return state.map((old, i) => {
    const dtype = joinedDType(old.dtype, initial[i], next[i]);
    const shape = attempt(() => broadcastShapes('', [old.shape, next[i].shape]));
    if (dtype && shape) return { dtype, shape };
    throw neverSettles(operation, names[i], changes(old, next[i]));
  });
}

/** An error of the step's, with what the state has to do with it. */
function explained(
  error: unknown,
  { operation, names, initial }: Unsettled,
  history: readonly (readonly Result[])[],
): unknown {
  if (!(error instanceof LaneworkError)) return error;
  const state = history.at(-1)!;
  const ranksOf = (i: number): number => new Set(history.map((each) => each[i].shape.length)).size;
  const growing = names.findIndex((_, i) => ranksOf(i) > 2);
  if (error.code === 'limit' && growing >= 0) {
    const size = formatShape(state[growing].shape);
    return neverSettles(
      operation,
      names[growing],
      `it gains axes in every round, as far as ${size}.`,
    );
  }
  const numbers = names.flatMap((name, i) =>
    initial[i].weak ? `${name} is ${describe(state[i])}` : [],
  );
  if (numbers.length === 0 || !/^(shape|dtype)$/.test(error.code)) return error;
  const hint = `In the ${operation}'s state, so far ${numbers.join(', ')}. A tensor starts one otherwise.`;
  return new LaneworkError(error.code, `${error.message}\n${hint}`, { cause: error });
}

function settleFrom<P extends Pass>(
  start: readonly Result[],
  loop: Unsettled,
  run: (state: readonly Result[]) => P,
): Settled<P> {
  const history = [broadcastWith('times', loop.times, loop, start)];
  const calling = <T>(users: () => T): T => {
    try {
      return users();
    } catch (error) {
      throw explained(error, loop, history);
    }
  };
  // Each change raises a rank, a length or a dtype, so there are few.
  for (;;) {
    const state = history.at(-1)!;
    const isSame = (other: readonly Result[]): boolean =>
      other.every((each, i) => describe(each) === describe(state[i]));
    const pass = calling(() => run(state));
    let joined = joinedWith(pass.next, loop, state);
    // The condition may use axes that only the step gives the state.
    if (isSame(joined)) {
      const test = calling(() => pass.condition());
      joined = broadcastWith('while', test?.shape ?? [], loop, joined);
      if (isSame(joined)) return { state, pass, test };
    }
    history.push(joined);
  }
}

/** The dtypes that an initial value may start as. Only a whole number has two. */
function startsOf({ weak, dtype }: Node): DType[] {
  if (!weak?.every((number) => holds('uint32', number))) return [dtype];
  return dtype === 'int32' ? [dtype, 'uint32'] : ['uint32', dtype];
}

/** `run` calls the step on state of these types. */
export function settle<P extends Pass>(
  loop: Unsettled,
  run: (state: readonly Result[]) => P,
): Settled<P> {
  const starts = loop.initial.map(startsOf);
  const from = (isOther: (state: number) => boolean): Settled<P> => {
    const types = loop.initial.map(({ shape }, i) => ({
      shape,
      dtype: starts[i].at(isOther(i) ? -1 : 0)!,
    }));
    return settleFrom(types, loop, run);
  };
  try {
    return from(() => false);
  } catch (error) {
    // No dtype holds both int32 and uint32, so a number that meets the other one must start as that.
    const open = range(starts.length).filter((i) => starts[i].length > 1);
    if (!(error instanceof LaneworkError) || open.length === 0) throw error;
    for (const tried of [...open.map((i) => [i]), open]) {
      const settled = attempt(() => from((i) => tried.includes(i)));
      if (settled) return settled;
    }
    throw error;
  }
}
