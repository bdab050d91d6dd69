import { holds, type DType } from '../tensor/dtype.js';
import { castNumber, castValues, type Flat } from '../tensor/host-data.js';
import { rowMajor, type Layout } from '../tensor/layout.js';
import type { Shape } from '../tensor/shape.js';
import { makeNode, type Node, type NodeOf, type Source, type Typed } from './node.js';

export function inputOf(source: Source, { shape, strides, offset }: Layout): NodeOf<'input'> {
  const node = makeNode({ kind: 'input', source, shape, strides, offset, dtype: source.dtype });
  return node as NodeOf<'input'>;
}

export function constant(value: number, dtype: DType, shape: Shape = []): Node {
  return makeNode({ kind: 'constant', value: castNumber(value, dtype), dtype, shape });
}

export function constantArray(flat: Flat, dtype: DType): Node {
  const values = castValues(flat, dtype);
  return inputOf({ dtype, length: values.length, values }, rowMajor(flat.shape));
}

/** The dtype of JavaScript numbers that meet no tensor. */
export function defaultDType(values: readonly number[]): DType {
  return values.every((value) => holds('int32', value)) ? 'int32' : 'float32';
}

export function numbersAs(values: readonly number[], shape: Shape, dtype: DType): Node {
  if (shape.length === 0) return constant(values[0], dtype);
  return constantArray({ values, shape, dtype: 'float64' }, dtype);
}

export function weakNumbers(values: readonly number[], shape: Shape = []): Node {
  const node = numbersAs(values, shape, defaultDType(values));
  (node as Typed).weak = values;
  return node;
}

export function iota(shape: Shape): Node {
  return makeNode({ kind: 'iota', shape, dtype: 'int32' });
}

export function pin(node: Node): Node {
  return makeNode({ kind: 'pin', shape: node.shape, dtype: node.dtype }, [node]);
}
