// Finds how an index moves with the column, so that neighbouring lanes can make one access.
import { Varies, type Value } from '../../ir/value.js';

/** `start + step * col`, where `start` is the same in every lane. */
export interface Affine {
  readonly start?: Value;
  readonly step: number;
}

/** `known` gives the numbers of run-time parameters. */
export function affineOf(index: Value, known: ReadonlyMap<Value, number>): Affine | undefined {
  const { op, args, varies } = index;
  if (varies !== Varies.byLane) return { start: index, step: 0 };
  if (op === 'col') return { step: 1 };
  if (op !== 'add' && op !== 'sub' && op !== 'mul') return undefined;
  const [a, b] = args.map((arg) => affineOf(arg, known));
  if (!a || !b) return undefined;
  if (op === 'mul') {
    const [moving, factor] = b.step === 0 ? [a, args[1]] : [b, args[0]];
    const number = factor.op === 'const' ? (factor.detail as number) : known.get(factor);
    if (number === undefined) return undefined;
    return { start: moving.start?.mul(factor), step: moving.step * number };
  }
  const step = op === 'add' ? a.step + b.step : a.step - b.step;
  if (!b.start) return { start: a.start, step };
  return { start: a.start?.apply(op, b.start) ?? (op === 'add' ? b.start : b.start.neg()), step };
}
