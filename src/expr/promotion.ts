// Type promotion and casts.
import { LaneworkError } from '../errors.js';
import { scalarType, type Value } from '../ir/value.js';
import { bytesPerElement, holds, isFloat, rangeOf, type DType } from '../tensor/dtype.js';
import { broadcastShapes } from '../tensor/shape.js';
import { defaultDType, numbersAs } from './leaves.js';
import { makeNode, type Node, type NumberMap, type Operation } from './node.js';

/** An elementwise node whose inputs already have the dtypes that `operation` expects. */
export function applied(operation: Operation, dtype: DType, inputs: readonly Node[]): Node {
  const shape = broadcastShapes(
    operation.name,
    inputs.map((input) => input.shape),
  );
  return makeNode({ kind: 'apply', operation, shape, dtype }, inputs);
}

export function castValue(value: Value, dtype: DType): Value {
  const wide = value.convert(scalarType(dtype));
  const spareBits = 32 - 8 * bytesPerElement(dtype);
  if (spareBits <= 0 || dtype === 'bool' || value.type === 'bool') return wide;
  const { min, max } = rangeOf(dtype);
  if (value.type[0] === 'f') return wide.max(min).min(max);
  return min < 0 ? wide.shl(spareBits).shr(spareBits) : wide.and(max);
}

/** A weakly typed node in `dtype`, after `change` has had its numbers at full precision. */
export function castNumbers(
  { weak, retyped, shape }: Node,
  dtype: DType,
  change?: NumberMap,
): Node {
  if (retyped) return retyped(dtype, change);
  return numbersAs(change ? Array.from(weak!, change) : weak!, shape, dtype);
}

export function cast(node: Node, dtype: DType): Node {
  if (node.weak) return castNumbers(node, dtype);
  if (node.kind === 'complex') throw notReal('A cast');
  if (node.dtype === dtype) return node;
  const lower = (value: Value): Value => castValue(value, dtype);
  return applied({ name: `astype ${dtype}`, cost: 1, lower }, dtype, [node]);
}

export function dtypeError(operation: string, message: string): LaneworkError {
  return new LaneworkError('dtype', `${operation}: ${message}`);
}

export const notReal = (operation: string, why = 'it needs real numbers'): LaneworkError =>
  dtypeError(operation, `${why}, and this array is complex. Take its real, imag or abs first.`);

const covers = (a: DType, b: DType): boolean =>
  holds(a, rangeOf(b).min) && holds(a, rangeOf(b).max);

/** The narrowest operand dtype that holds all the operands, or else int32 or float32. */
export function commonDType(operation: string, operands: readonly Node[]): DType {
  if (operands.length === 2) {
    // The usual cases, quickly.
    const [a, b] = operands;
    if (!a.weak && (b.weak ? isFloat(a.dtype) : a.dtype === b.dtype)) return a.dtype;
    if (a.weak && !b.weak && isFloat(b.dtype)) return b.dtype;
  }
  const numbers = operands.flatMap((node) => node.weak ?? []);
  const typed = operands.filter((node) => !node.weak).map((node) => node.dtype);
  if (typed.length === 0) return defaultDType(numbers);
  if (typed.includes('float64')) return 'float64';
  if (typed.includes('float32') || !numbers.every(Number.isInteger)) return 'float32';

  const fits = (dtype: DType): boolean =>
    typed.every((other) => covers(dtype, other)) &&
    numbers.every((value) => dtype !== 'bool' && holds(dtype, value));
  const unsigned = typed.includes('uint32');
  const dtype = typed.find(fits) ?? (unsigned ? 'uint32' : 'int32');
  if (fits(dtype)) return dtype;
  const misfit = numbers.find((value) => !holds(dtype, value));
  throw dtypeError(
    operation,
    misfit === undefined
      ? `no dtype holds both ${typed.join(' and ')}. Cast one of them with astype.`
      : `${misfit} does not fit ${dtype}. Cast the tensor with astype, such as to float64.`,
  );
}

/** Narrow integers and bool do arithmetic as int32. */
export const widened = (dtype: DType): DType => (bytesPerElement(dtype) < 4 ? 'int32' : dtype);

export function floatDType(operands: readonly Node[]): DType {
  return operands.some((node) => node.dtype === 'float64') ? 'float64' : 'float32';
}

export function checkInteger(operation: string, what: string, node: Node): void {
  if (isFloat(node.dtype)) {
    throw dtypeError(operation, `${what} must be integers, not ${node.dtype}. Cast with astype.`);
  }
}
