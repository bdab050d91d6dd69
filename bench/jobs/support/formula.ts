import type { Context, Expr } from 'lanework';
import type { Formula, Inputs, Problem, Runner } from '../job.js';
import { assigning, computing, fetching } from './runners.js';

export function toExpr(cx: Context, { text, inputs }: Formula): Expr {
  const bindings = Object.entries(inputs).map(([name, { data, shape }]) => [
    name,
    cx.tensor(data, shape),
  ]);
  return cx.formula(text, Object.fromEntries(bindings));
}

/** A single number comes to the host; any other result stays resident. */
function evaluating(cx: Context, expr: Expr): Runner {
  if (expr.shape.length === 0) return fetching(async () => [[await expr.item()]]);
  return expr.shape.includes(null) ? computing(cx, expr) : assigning(cx, expr);
}

/** The lanework side of a problem that is one formula. */
export function fromFormula(text: string, inputs: Inputs): Pick<Problem, 'formula' | 'lanework'> {
  const formula = { text, inputs };
  return {
    formula,
    lanework(cx) {
      const expr = toExpr(cx, formula);
      return { ...evaluating(cx, expr), expr };
    },
  };
}

export function formulaOf({ formula }: Problem): Formula {
  if (!formula) throw new Error('this measurement needs a job made with fromFormula');
  return formula;
}

export const inputsOf = (problem: Problem): Inputs => problem.inputs ?? formulaOf(problem).inputs;

export const largestInput = ({ inputs }: Formula): Inputs[string] =>
  Object.values(inputs).reduce((a, b) => (b.data.length > a.data.length ? b : a));
