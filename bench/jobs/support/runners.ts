// The usual ways to make a `Runner`.
import type { AnyDType, Context, Expr, Tensor } from 'lanework';
import type { Outputs, Runner } from '../job.js';

/** A plain loop that fills `outputs`. */
export const filling = (outputs: Outputs, run: () => void): Runner => ({
  run,
  read: () => outputs,
});

/** A plain loop that returns its outputs. */
export function returning(compute: () => Outputs): Runner {
  let outputs: Outputs = [];
  return { run: () => void (outputs = compute()), read: () => outputs };
}

/** Work that brings its outputs to the host. */
export function fetching(compute: () => Promise<Outputs>): Runner {
  let outputs: Outputs = [];
  return { run: async () => void (outputs = await compute()), read: () => outputs };
}

/** Work that changes `tensors`. */
export const updating = (cx: Context, tensors: Tensor<AnyDType>[], issue: () => void): Runner => ({
  run() {
    issue();
    return cx.finish();
  },
  read: () => cx.read(tensors),
});

/** Evaluates into a tensor that is made once. */
export function assigning(cx: Context, expr: Expr<AnyDType>): Runner {
  const out = cx.zeros(expr.shape as number[], expr.dtype);
  return updating(cx, [out], () => out.assign(expr));
}

/** Evaluates into a new tensor each time, as a result of unknown length needs. */
export function computing(cx: Context, expr: Expr): Runner {
  let result: Tensor;
  return {
    async run() {
      result?.dispose();
      result = await expr.compute();
      await cx.finish();
    },
    read: () => cx.read([result]),
  };
}

export async function runOnce(runner: Runner): Promise<Outputs> {
  await runner.run();
  return runner.read();
}
