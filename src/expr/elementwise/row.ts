import type { Value } from '../../ir/value.js';

/**
 * How operands are promoted. `arithmetic` and `shift` widen narrow integers; `same` and `bitwise`
 * keep them; `float` makes floats; `compare` and `test` give bool.
 */
export type Rule = 'arithmetic' | 'shift' | 'same' | 'bitwise' | 'float' | 'compare' | 'test';

/** An elementwise operation that is written directly in the scalar language. */
export interface Row {
  readonly rule: Rule;
  readonly arity: number;
  /** Roughly, in additions. */
  readonly cost: number;
  /** Its size as code, where a slow path makes that much more than its cost. */
  readonly codeSize?: number;
  readonly lower: (...args: Value[]) => Value;
  /** The operation on JavaScript numbers, for constant folding at full precision. */
  readonly fold?: (...args: number[]) => number | boolean;
}

type Fields = [
  rule: Rule,
  lower: Row['lower'],
  fold?: Row['fold'],
  cost?: number,
  codeSize?: number,
];

const ofArity =
  (arity: number) =>
  (...[rule, lower, fold, cost = 1, codeSize]: Fields): Row => ({
    rule,
    arity,
    lower,
    fold,
    cost,
    codeSize,
  });
export const unary = ofArity(1);
export const binary = ofArity(2);
