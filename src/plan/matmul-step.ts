// The step of a matrix product, as the planner hands it to a back end.
import type { Metric } from '../expr/node.js';
import type { Program } from '../ir/program.js';

/** Rows are batch * m + i for `left` and `sink`, and batch * k + i for `right`. */
export interface MatmulAlgorithm extends Record<'batch' | 'm' | 'k' | 'n', number> {
  kind: 'matmul';
  metric: Metric;
  left: Program;
  right: Program;
  sink: Program;
}

/** `costOf` gives what a program costs for each element, in additions. */
export function matmulWork(
  { batch, m, k, n, sink }: MatmulAlgorithm,
  costOf: (program: Program) => number,
): [elements: number, work: number] {
  return [batch * Math.max(m * k, k * n, m * n), batch * m * n * (k + costOf(sink))];
}
