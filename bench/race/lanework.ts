import type { Context, Expr } from 'lanework';
import { assigning, computing, fetching, type Runner } from '../harness/problem.js';
import type { Job } from './jobs.js';

export function jobExpression(cx: Context, { formula, inputs }: Job): Expr {
  const bindings = Object.entries(inputs).map(([name, { data, shape }]) => [
    name,
    cx.tensor(data, shape),
  ]);
  return cx.formula(formula, Object.fromEntries(bindings));
}

/** A single number comes to the host; any other result stays resident. */
export function evaluating(cx: Context, expr: Expr): Runner {
  if (expr.shape.length === 0) return fetching(async () => [[await expr.item()]]);
  return expr.shape.includes(null) ? computing(cx, expr) : assigning(cx, expr);
}
