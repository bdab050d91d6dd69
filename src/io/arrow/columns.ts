// Which columns of a schema hold numbers, and where a batch keeps each one.
import { type DataType, type Field, type Schema, Type, UnionMode } from '@uwdata/flechette';
import { sizeOf } from '../../tensor/shape.js';
import { isCount } from '../columns/damage.js';
import type { NumberType, PlainType } from '../columns/numbers.js';
import type { Column, NumberColumn } from '../columns/table.js';
import { quote } from '../input.js';

/** Counts of the entries in a batch's lists. Each view has a number of further buffers. */
export interface Place {
  nodes: number;
  buffers: number;
  views: number;
}

export interface ArrowColumn extends NumberColumn {
  /** The entries that come before its own. */
  place: Place;
  /** The lists around the numbers, outermost first: a fixed size, or the type of their offsets. */
  lists: (number | 'int32' | 'int64')[];
  /** Its type is Null, which has no buffers. */
  isAllNull: boolean;
  dictionary?: { id: number; indices: PlainType };
}

export interface ArrowSchema {
  columns: Column<ArrowColumn>[];
  /** The entries of all columns. */
  end: Place;
  pandas: string | undefined;
}

/** For each type: its own buffers, and what messages call its values. */
const types: Record<number, [buffers: number, holds: string]> = {
  [Type.Dictionary]: [2, 'categories'],
  [Type.Null]: [0, 'nulls'],
  [Type.Int]: [2, 'integers'],
  [Type.Float]: [2, 'floats'],
  [Type.Bool]: [2, 'booleans'],
  [Type.Decimal]: [2, 'decimals'],
  [Type.Binary]: [3, 'binary data'],
  [Type.LargeBinary]: [3, 'binary data'],
  [Type.BinaryView]: [2, 'binary data'],
  [Type.FixedSizeBinary]: [2, 'binary data'],
  [Type.Utf8]: [3, 'strings'],
  [Type.LargeUtf8]: [3, 'strings'],
  [Type.Utf8View]: [2, 'strings'],
  [Type.Date]: [2, 'dates'],
  [Type.Time]: [2, 'times'],
  [Type.Timestamp]: [2, 'timestamps'],
  [Type.Interval]: [2, 'intervals'],
  [Type.Duration]: [2, 'durations'],
  [Type.List]: [2, 'lists'],
  [Type.LargeList]: [2, 'lists'],
  [Type.ListView]: [3, 'list views'],
  [Type.LargeListView]: [3, 'list views'],
  [Type.FixedSizeList]: [1, 'lists'],
  [Type.Struct]: [1, 'structs'],
  [Type.Map]: [2, 'maps'],
  [Type.Union]: [1, 'unions'],
  [Type.RunEndEncoded]: [0, 'run-end encoded values'],
};

/** Extension types whose stored numbers are their values. */
const numericExtensions = ['arrow.bool8', 'arrow.fixed_shape_tensor'];
const metadataVersion5 = 4;

function pass(place: Place, type: DataType, version: number): void {
  if (!types[type.typeId]) throw new Error('a column has an unknown type');
  place.nodes++;
  place.buffers += types[type.typeId][0];
  if (type.typeId === Type.Utf8View || type.typeId === Type.BinaryView) place.views++;
  if (type.typeId === Type.Union) {
    place.buffers += Number(type.mode === UnionMode.Dense) + Number(version < metadataVersion5);
  }
  if ('children' in type) for (const child of type.children) pass(place, child.type, version);
}

function numberTypeOf(type: DataType): NumberType | undefined {
  switch (type.typeId) {
    case Type.Bool:
      return 'bool';
    case Type.Int:
      return `${type.signed ? 'int' : 'uint'}${type.bitWidth}`;
    case Type.Float:
      return (['float16', 'float32', 'float64'] as const)[type.precision];
    case Type.Decimal:
      return { size: type.bitWidth / 8, scale: type.scale, bigEndian: false };
    default:
      return undefined;
  }
}

/** The shape of a tensor column, if it is stored row-major. */
function tensorShape({ metadata }: Field, size: number): number[] | undefined {
  const { shape, permutation } = JSON.parse(metadata?.get('ARROW:extension:metadata') ?? '');
  if (!shape.every(isCount) || sizeOf(shape) !== size)
    throw new Error('a tensor has a wrong shape');
  return permutation?.some((axis: number, at: number) => axis !== at) ? undefined : shape;
}

function columnOf(field: Field, place: Place): Column<ArrowColumn> {
  const name = field.name ?? '';
  const extension = field.metadata?.get('ARROW:extension:name');
  if (extension && !numericExtensions.includes(extension)) {
    return { name, holds: `values of the extension type ${quote(extension)}` };
  }
  let { type, nullable } = field;
  const lists: ArrowColumn['lists'] = [];
  const enter = (list: ArrowColumn['lists'][number], child: Field): DataType => {
    lists.push(list);
    nullable ||= child.nullable;
    return child.type;
  };
  if (type.typeId === Type.List) type = enter('int32', type.children[0]);
  else if (type.typeId === Type.LargeList) type = enter('int64', type.children[0]);
  else {
    while (type.typeId === Type.FixedSizeList) {
      if (!isCount(type.stride)) throw new Error('a list has a negative size');
      type = enter(type.stride, type.children[0]);
    }
  }

  let dictionary: ArrowColumn['dictionary'];
  if (type.typeId === Type.Dictionary) {
    dictionary = { id: type.id, indices: numberTypeOf(type.indices) as PlainType };
    type = type.dictionary;
    // The dictionary itself may hold a null.
    nullable = true;
  }
  const isAllNull = type.typeId === Type.Null && !dictionary;
  const numbers = isAllNull ? 'float64' : numberTypeOf(type);
  if (!numbers) return { name, holds: 'lists of '.repeat(lists.length) + types[type.typeId][1] };

  let cell = lists.map((list) => (typeof list === 'number' ? list : null));
  if (extension === 'arrow.fixed_shape_tensor') {
    const shape = tensorShape(field, cell[0] ?? NaN);
    if (!shape) return { name, holds: 'tensors with permuted axes' };
    cell = [...shape, ...cell.slice(1)];
  }
  return { name, type: numbers, cell, nullable, place, lists, isAllNull, dictionary };
}

export function describeSchema({ fields, metadata, version }: Schema): ArrowSchema {
  const end = { nodes: 0, buffers: 0, views: 0 };
  const columns = fields.map((field) => {
    const place = { ...end };
    pass(end, field.type, version ?? metadataVersion5);
    return columnOf(field, place);
  });
  return { columns, end, pandas: metadata?.get('pandas') };
}
