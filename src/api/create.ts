// Makes tensors and formulas from what a user gave.
import { notReal } from '../expr/promotion.js';
import { Parser } from '../formula/parser.js';
import { parseFormula, parseFormulas } from '../formula/statements.js';
import type { Runtime } from '../runtime/runtime.js';
import { importBuffer } from '../runtime/shared-buffers.js';
import { anyDTypes, checkDType, complexDType, isComplexDType, realDType } from '../tensor/dtype.js';
import type { AnyDType, DType } from '../tensor/dtype.js';
import { asPairs, castValues, flatten, withShape, type HostData } from '../tensor/host-data.js';
import { checkShape, shapeError, sizeOf, type Shape } from '../tensor/shape.js';
import { Expr, isExpr, tensorOf, type Tensor } from './expr.js';
import { FormulaHost, type Bindings } from './formulas.js';

export function tensor<D extends AnyDType = DType>(
  runtime: Runtime,
  data: HostData,
  shape?: unknown,
  dtype?: D,
): Tensor<D> {
  if (isExpr(data)) throw shapeError('tensor', 'to copy an expression, use compute().');
  if (typeof shape === 'string') throw shapeError('tensor', 'the dtype is the third argument.');
  const given = flatten('tensor', data);
  const own = given.isComplex ? complexDType(given.dtype) : given.dtype;
  const asked = checkDType('tensor', dtype ?? own, anyDTypes);
  let flat = given;
  if (isComplexDType(asked)) flat = asPairs('tensor', given, shape);
  else if (given.isComplex) throw notReal('tensor', `${asked} has no imaginary part`);
  else if (shape !== undefined) flat = withShape('tensor', given, shape);
  const type = realDType(asked);
  runtime.checkFits('tensor', type, flat.values.length);
  const storage = runtime.registry.createFrom(type, castValues(flat, type));
  return tensorOf(runtime, runtime.track(storage), flat.shape, asked);
}

/** The shape and the dtype of a new tensor's storage. */
function storageFor(operation: string, shape: unknown, dtype: unknown): [Shape, DType] {
  const sizes = checkShape(operation, shape);
  const asked = checkDType(operation, dtype ?? 'float32', anyDTypes);
  return [isComplexDType(asked) ? checkShape(operation, [...sizes, 2]) : sizes, realDType(asked)];
}

export function zeros<D extends AnyDType>(runtime: Runtime, shape: unknown, dtype?: D): Tensor<D> {
  const [sizes, type] = storageFor('zeros', shape, dtype);
  runtime.checkFits('zeros', type, sizeOf(sizes));
  return tensorOf(
    runtime,
    runtime.track(runtime.registry.create(type, sizeOf(sizes))),
    sizes,
    dtype,
  );
}

export function wrap<D extends AnyDType>(
  runtime: Runtime,
  buffer: GPUBuffer,
  shape: unknown,
  dtype?: D,
): Tensor<D> {
  const [sizes, type] = storageFor('wrap', shape, dtype);
  runtime.checkOpen('wrap');
  const storage = importBuffer(runtime.executor, buffer, sizes, type);
  return tensorOf(runtime, runtime.track(storage, true), sizes, dtype);
}

export function formula(runtime: Runtime, text: string, bindings?: Bindings): Expr {
  return new Expr(
    runtime,
    parseFormula(new Parser(text, new FormulaHost(runtime, 'formula', bindings))),
  );
}

export function formulas(
  runtime: Runtime,
  text: string,
  bindings?: Bindings,
): Record<string, Expr> {
  const named = parseFormulas(new Parser(text, new FormulaHost(runtime, 'formulas', bindings)));
  // Unlike an assignment, this makes even __proto__ a property of its own.
  return Object.fromEntries(named.map(([name, node]) => [name, new Expr(runtime, node)]));
}
