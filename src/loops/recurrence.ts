import type { Node } from '../expr/node.js';
import type { Shape } from '../tensor/shape.js';

/** `state` is followed by the slices of the arrays that the loop runs over. */
type Function<T> = (state: readonly Node[], round: Node, captures: readonly Node[]) => T;

/** A loop whose state has settled, before it is known how it will run. */
export interface Recurrence {
  /** Each in its state's shape and dtype. */
  readonly initial: readonly Node[];
  /** As int32. */
  readonly times: Node;
  /** The most that `times` can be. */
  readonly rounds: number;
  /** Set if an element may end sooner: the shape of `times` and the condition, broadcast. */
  readonly active?: Shape;
  /** All else that the step and the condition use. */
  readonly captures: readonly Node[];
  /** Gives each state in its shape and dtype. */
  readonly step: Function<Node[]>;
  /** Gives a bool. */
  readonly condition?: Function<Node>;
  /** Set if every state is kept. */
  readonly history?: {
    /** With the rounds as their first axis. */
    readonly over: readonly Node[];
    /** Where each result has the rounds. */
    readonly axes: readonly number[];
    readonly reverse: boolean;
  };
}

export type Result = Pick<Node, 'shape' | 'dtype'>;

export function resultsOf({ initial, rounds, history }: Recurrence): Result[] {
  return initial.map(({ shape, dtype }, i) => ({
    shape: history ? shape.toSpliced(history.axes[i], 0, rounds) : shape,
    dtype,
  }));
}
