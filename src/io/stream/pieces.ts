// The unit of a streamed job, which is the same on one machine and on a queue.
import type { AnyArray } from '../array.js';

/** Some rows of the inputs that are cut. */
export interface Piece {
  readonly start: number;
  readonly count: number;
  /** What each scan has reached before `start`. */
  readonly carries: readonly AnyArray[];
}

/** One pass over the inputs. A piece's results depend on nothing else but the job and its files. */
export interface PassRequest {
  /** Its place in the job's plan. */
  readonly pass: number;
  /** The results of earlier passes that it uses. */
  readonly known: readonly AnyArray[];
  readonly pieces: readonly Piece[];
}

/** Runs the pieces of a pass somewhere else, and gives each one's results, in the order of the pieces. */
export type PieceRunner = (request: PassRequest) => AsyncIterable<readonly AnyArray[]>;
