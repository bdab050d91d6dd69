import { angle, conj } from '../expr/complex/functions.js';
import { complex, zerosFor } from '../expr/complex/parts.js';
import { leavesOf } from '../expr/lift.js';
import { op } from '../expr/ops/elementwise.js';
import type { Declarations } from './operation.js';

export const complexParts: Declarations = {
  /**
   * A complex array from its parts, which broadcast. It is complex128 if either is float64, and
   * else complex64.
   * - `x`: The real parts.
   * - `y`: The imaginary parts. By default 0.
   * @method <A extends Operand, B extends Operand = number>(x: A, y?: B): Expr<ComplexOf<DTypeOf<A>, DTypeOf<B>>>
   * @example await cx.complex([1, 3], 2).toArray(); // [[1, 2], [3, 2]]
   */
  complex: {
    operands: [],
    options: ['x', 'y'],
    positional: 2,
    build: (o) => complex(o.requiredNode('x'), o.node('y') ?? 0),
  },
  /**
   * The real parts. In a formula it is also `z.real`.
   * @method (): Expr<RealOf<D>>
   */
  real: { operands: ['x'], view: true, build: (_, x) => leavesOf(x)[0] },
  /**
   * The imaginary parts, which are 0 for a real array. In a formula it is also `z.imag`.
   * @method (): Expr<RealOf<D>>
   */
  imag: { operands: ['x'], view: true, build: (_, x) => leavesOf(x)[1] ?? zerosFor(x) },
  /**
   * The complex conjugate. A real array is unchanged.
   * @method (): Expr<D>
   */
  conj: { operands: ['x'], build: (_, x) => conj(x) },
  /**
   * The angle from the positive real axis, from -pi to pi.
   * - `deg`: Gives degrees.
   * @method (options?: { deg?: boolean }): Expr<Float<RealOf<D>>>
   * @example await cx.complex(0, 2).angle({ deg: true }).round().item(); // 90
   */
  angle: {
    operands: ['x'],
    options: ['deg'],
    build: (o, x) => (o.flag('deg') ? op('degrees', angle(x)) : angle(x)),
  },
};
