// Rewrites what wasm lacks, or does slowly, in terms of the rest of the scalar language.
import { divideByReciprocal } from '../../src/ir/math/division.js';
import { isFloatType, type Routine, type Value } from '../../src/ir/value.js';

/**
 * On x64, wasm's own take eight instructions, most of them to tidy a NaN's bits. Each of `atMost` and
 * `atLeast` keeps its first operand at a NaN or at two zeros, so both orders are merged.
 */
function extreme({ op, args: [a, b] }: Value): Value {
  if (op === 'min') return a.atMost(b).or(b.atMost(a));
  return a.neg().atMost(b.neg()).or(b.neg().atMost(a.neg())).neg();
}

export function inline(value: Value): Value {
  const { op, type, args } = value;
  if (op === 'divideByKnown') return divideByReciprocal(args);
  // V8 builds the mask for these anew at each use. As a constant, it is hoisted.
  if (op === 'neg' && isFloatType(type)) return args[0].xor(-0);
  if (op === 'abs' && isFloatType(type)) return args[0].and(value.like(-0).not());
  if ((op === 'min' || op === 'max') && isFloatType(type)) return extreme(value);
  return op === 'call' ? (value.detail as Routine).body(...args) : value;
}
