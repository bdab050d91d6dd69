// Elementwise operations that are built from others.
import { asNode, clip, isNumbers, op, where } from '../expr/ops/elementwise.js';
import { castMeant } from '../expr/ops/shadow.js';
import { cast, floatDType } from '../expr/promotion.js';
import type { Node } from '../expr/node.js';
import { isFloat } from '../tensor/dtype.js';
import type { Declaration, Declarations } from './operation.js';

const logical = (name: 'and' | 'or' | 'xor' | 'not'): Declaration => ({
  operands: name === 'not' ? ['x'] : ['x', 'y'],
  build: (_, ...operands) => op(name, ...operands.map((x) => cast(x, 'bool'))),
});

/** Numbers stay as they are, so that they are combined at full precision. */
const asFloats = (operands: Node[]): Node[] =>
  operands.map((x) => (isNumbers(x) ? x : castMeant(x, floatDType(operands))));

export const composed: Declarations = {
  /**
   * Whether neither of each pair is zero.
   * @method (other: AnyOperand): Expr<'bool'>
   * @example await cx.tensor([1, 0, 2]).logicalAnd(4).read(); // [1, 0, 1]
   */
  logicalAnd: logical('and'),
  /**
   * Whether either of each pair is not zero.
   * @method (other: AnyOperand): Expr<'bool'>
   */
  logicalOr: logical('or'),
  /**
   * Whether exactly one of each pair is zero.
   * @method (other: AnyOperand): Expr<'bool'>
   */
  logicalXor: logical('xor'),
  /**
   * Whether each element is zero.
   * @method (): Expr<'bool'>
   */
  logicalNot: logical('not'),
  /**
   * Replaces NaN and the infinities. Integers are unchanged.
   * - `nan`: What takes the place of NaN. By default 0.
   * - `posinf`: What takes the place of Infinity. By default the largest float.
   * - `neginf`: What takes the place of -Infinity. By default the least float.
   * @method (options?: { nan?: Operand; posinf?: Operand; neginf?: Operand }): Expr<D>
   * @example await cx.tensor([NaN, 1, Infinity]).nanToNum({ posinf: 9 }).read(); // [0, 1, 9]
   */
  nanToNum: {
    operands: ['x'],
    options: ['nan', 'posinf', 'neginf'],
    keywordsFrom: 'nan',
    build(o, given) {
      const x = cast(given, given.dtype);
      if (!isFloat(x.dtype)) return x;
      const largest = x.dtype === 'float64' ? Number.MAX_VALUE : 2 ** 128 - 2 ** 104;
      const [nan, high, low] = Object.entries({ nan: 0, posinf: largest, neginf: -largest }).map(
        ([name, otherwise]) => cast(o.node(name) ?? asNode(otherwise), x.dtype),
      );
      return where(op('isnan', x), nan, where(op('isinf', x), where(op('gt', x, 0), high, low), x));
    },
  },
  /**
   * The blend `x * (1 - t) + y * t`, as in WGSL.
   * @method <A extends Operand, B extends Operand>(y: A, t: B): Expr<FloatWith<D, A | B>>
   * @example await cx.tensor([0, 10]).mix(20, 0.25).read(); // [5, 12.5]
   */
  mix: {
    operands: ['x', 'y', 't'],
    build(_, ...operands) {
      const [x, y, t] = asFloats(operands);
      return op('add', op('mul', x, op('sub', 1, t)), op('mul', y, t));
    },
  },
  /**
   * A smooth step from 0 at `edge0` to 1 at `edge1`, as in WGSL. The function takes `x` last, as
   * WGSL's does.
   * @method <A extends Operand, B extends Operand>(edge0: A, edge1: B): Expr<FloatWith<D, A | B>>
   * @example await cx.tensor([-1, 1, 2, 9]).smoothstep(0, 4).read(); // [0, 0.15625, 0.5, 1]
   */
  smoothstep: {
    operands: ['x', 'edge0', 'edge1'],
    inFormula: ['edge0', 'edge1', 'x'],
    build(_, ...operands) {
      const [x, low, high] = asFloats(operands);
      const t = clip(op('div', op('sub', x, low), op('sub', high, low)), 0, 1);
      return op('mul', op('mul', t, t), op('sub', 3, op('mul', t, 2)));
    },
  },
};
