// What the bindings of a job become: numbers, and sources of rows.
import type { Context, Expr } from '../index.js';
import { canRepresent } from '../io/input.js';
import { amended, numbersPerRow } from '../io/rows.js';
import type { RowSource } from '../io/source.js';
import { type AnyDType, complexDType, isComplexDType } from '../tensor/dtype.js';
import { isFloat, realDType } from '../tensor/dtype.js';
import { UsageError } from './exit.js';

/** A number adapts to what it meets, unless it is given a dtype. */
export function numberOperand(
  cx: Context,
  name: string,
  value: number | string | boolean,
  dtype?: AnyDType,
): Expr<AnyDType> | number | boolean {
  if (!dtype) return typeof value === 'string' ? cx.formula(value) : value;
  const isComplex = /j$/i.test(String(value));
  const part = realDType(dtype);
  if (isComplex ? !isFloat(part) : !canRepresent(part, Number(value)))
    throw new UsageError(`${name}=${value} does not fit ${dtype}.`);
  if (!isComplex && part === dtype) return cx.tensor(Float64Array.of(Number(value)), [], dtype);
  const tensor = cx.zeros([], complexDType(part));
  tensor.assign(typeof value === 'string' ? cx.formula(value) : value);
  return tensor;
}

/** A real file that is asked for as complex gets imaginary parts of 0. */
export function asAsked(source: RowSource, dtype?: AnyDType): RowSource {
  if (!isComplexDType(dtype) || source.dtype === dtype) return source;
  const width = numbersPerRow(source);
  return amended(source, {
    dtype,
    async read(start, count, into) {
      const rows = await source.read(start, count, into);
      for (let i = rows * width - 1; i >= 0; i--) {
        into[2 * i] = into[i];
        into[2 * i + 1] = 0;
      }
      return rows;
    },
  });
}
