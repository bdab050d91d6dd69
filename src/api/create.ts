// Makes tensors and formulas from what a user gave.
import { parseFormula, parseFormulas } from '../formula/statements.js';
import type { Runtime } from '../runtime/runtime.js';
import { importBuffer } from '../runtime/shared-buffers.js';
import { checkDType, type DType } from '../tensor/dtype.js';
import { castValues, flatten, withShape, type HostData } from '../tensor/host-data.js';
import { checkShape, shapeError, sizeOf } from '../tensor/shape.js';
import { Expr, isExpr, tensorOf, type Tensor } from './expr.js';
import { FormulaHost, type Bindings } from './formulas.js';

export function tensor<D extends DType>(
  runtime: Runtime,
  data: HostData,
  shape?: unknown,
  dtype?: D,
): Tensor<D> {
  if (isExpr(data)) throw shapeError('tensor', 'to copy an expression, use compute().');
  if (typeof shape === 'string') throw shapeError('tensor', 'the dtype is the third argument.');
  const given = flatten('tensor', data);
  const flat = shape === undefined ? given : withShape('tensor', given, shape);
  const type = checkDType('tensor', dtype ?? flat.dtype);
  runtime.checkFits('tensor', type, flat.values.length);
  const storage = runtime.registry.createFrom(type, castValues(flat, type));
  return tensorOf(runtime, runtime.track(storage), flat.shape);
}

export function zeros<D extends DType>(runtime: Runtime, shape: unknown, dtype?: D): Tensor<D> {
  const [sizes, type] = [checkShape('zeros', shape), checkDType('zeros', dtype ?? 'float32')];
  runtime.checkFits('zeros', type, sizeOf(sizes));
  return tensorOf(runtime, runtime.track(runtime.registry.create(type, sizeOf(sizes))), sizes);
}

export function wrap<D extends DType>(
  runtime: Runtime,
  buffer: GPUBuffer,
  shape: unknown,
  dtype?: D,
): Tensor<D> {
  const [sizes, type] = [checkShape('wrap', shape), checkDType('wrap', dtype ?? 'float32')];
  runtime.checkOpen('wrap');
  const storage = importBuffer(runtime.executor, buffer, sizes, type);
  return tensorOf(runtime, runtime.track(storage, true), sizes);
}

export function formula(runtime: Runtime, text: string, bindings?: Bindings): Expr {
  return new Expr(runtime, parseFormula(text, new FormulaHost(runtime, 'formula', bindings)));
}

export function formulas(
  runtime: Runtime,
  text: string,
  bindings?: Bindings,
): Record<string, Expr> {
  const named = parseFormulas(text, new FormulaHost(runtime, 'formulas', bindings));
  // Unlike an assignment, this makes even __proto__ a property of its own.
  return Object.fromEntries(named.map(([name, node]) => [name, new Expr(runtime, node)]));
}
