// Apart from options.ts, which expr.ts imports.
import type { Expr } from './expr.js';

/** Which random numbers to draw. The same seed and counter always give the same ones. */
export interface RandomOptions {
  /** A whole number from 0, and below 2^53. */
  readonly seed: number;
  /** Each value gives fresh numbers. By default 0. As a tensor, it lets a replayed step draw anew. */
  readonly counter?: number | Expr;
}
