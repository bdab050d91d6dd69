// The step of a matrix product, as the planner hands it to a back end.
import type { Metric } from '../expr/node.js';
import type { Program } from '../ir/program.js';

/** Rows are batch * m + i for `left` and `sink`, and batch * k + i for `right`. */
export interface MatmulAlgorithm extends Record<'batch' | 'm' | 'k' | 'n', number> {
  kind: 'matmul';
  metric: Metric;
  /** The sink takes the column of each row's least entry, at row 0 and column i. For GPUs only. */
  argmin: boolean;
  /** For each operand, whether its neighbours in memory lie along the inner axis. */
  alongK: readonly [left: boolean, right: boolean];
  left: Program;
  right: Program;
  sink: Program;
}

/** `costOf` gives what a program costs for each element, in additions. */
export function matmulWork(
  { batch, m, k, n, sink, argmin }: MatmulAlgorithm,
  costOf: (program: Program) => number,
): [elements: number, work: number] {
  if (argmin) return [Math.max(m, n) * k, m * (n * (k + 1) + costOf(sink))];
  return [batch * Math.max(m * k, k * n, m * n), batch * m * n * (k + costOf(sink))];
}
