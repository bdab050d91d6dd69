// Finds the shape and the dtype of each state, by running the step until they no longer change.
import { LaneworkError } from '../errors.js';
import type { Node } from '../expr/node.js';
import { commonDType } from '../expr/promotion.js';
import type { DType } from '../tensor/dtype.js';
import { broadcastShapes, formatShape, shapeError, type Shape } from '../tensor/shape.js';
import type { Result } from './recurrence.js';

/** What one call of the step gives. */
export interface Pass {
  readonly next: readonly Node[];
  /** The shapes of `times` and of the condition, by the options' names. */
  readonly masks: Readonly<Record<string, Shape>>;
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
  return join(typed) ?? (initial.weak && state === initial.dtype ? join(initial) : undefined);
}

export function neverSettles(operation: string, name: string, why: string): LaneworkError {
  return shapeError(operation, `the state ${name} never settles: ${why}`);
}

export const changes = (from: Result, to: Result): string =>
  `the step takes it as ${describe(from)}, and gives it as ${describe(to)}.`;

/** `run` calls the step on state of these types. Its last answer is the one for the settled state. */
export function settle<P extends Pass>(
  operation: string,
  names: readonly string[],
  initial: readonly Node[],
  run: (state: readonly Result[]) => P,
): { state: readonly Result[]; pass: P } {
  const growths = names.map(() => 0);
  // Each change raises a rank, a length or a dtype, so there are few.
  for (let state: readonly Result[] = initial; ;) {
    let pass: P;
    try {
      pass = run(state);
    } catch (error) {
      const growing = growths.findIndex((count) => count > 1);
      if (growing < 0 || (error as LaneworkError)?.code !== 'limit') throw error;
      const size = formatShape(state[growing].shape);
      throw neverSettles(
        operation,
        names[growing],
        `it gains axes in every round, as far as ${size}.`,
      );
    }
    const joined = state.map((old, i): Result => {
      const next = pass.next[i];
      const dtype = joinedDType(old.dtype, initial[i], next);
      let shape = attempt(() => broadcastShapes('', [old.shape, next.shape]));
      if (!dtype || !shape) throw neverSettles(operation, names[i], changes(old, next));
      for (const [option, mask] of Object.entries(pass.masks)) {
        const own: Shape = shape;
        shape = attempt(() => broadcastShapes('', [own, mask]));
        if (shape) continue;
        const clash = `it is ${formatShape(own)}, which does not broadcast with ${option}, of`;
        const hint = 'To test whole rows, reduce with keepdims.';
        throw neverSettles(operation, names[i], `${clash} ${formatShape(mask)}. ${hint}`);
      }
      if (shape.length > old.shape.length) growths[i]++;
      return { dtype, shape };
    });
    if (joined.every((each, i) => describe(each) === describe(state[i]))) return { state, pass };
    state = joined;
  }
}
