// Which columns of a Parquet schema hold numbers, and how each is stored.
import type { FileMetaData, ParquetType, SchemaElement, SchemaTree } from 'hyparquet';
import { parquetSchema } from 'hyparquet/src/metadata.js';
import { isCount } from '../columns/damage.js';
import type { NumberType, PlainType } from '../columns/numbers.js';
import type { Column, NumberColumn } from '../columns/table.js';

export interface ParquetColumn extends NumberColumn {
  /** Its place among a row group's chunks. */
  leaf: number;
  physical: ParquetType;
  /** The type of its bytes. A narrow integer takes four. */
  stored: NumberType;
  /** The definition level of a value that is not null. */
  valueLevel: number;
  /** For lists: the definition level of an empty one. Below it, the list is null. */
  emptyLevel?: number;
}

/** A decimal of variable length is padded to this, which holds 76 digits. */
const maxDecimalBytes = 32;

/** What messages call the values of each logical type that is not a number. */
const otherTypes: [RegExp, string][] = [
  [/^(?:STRING|UTF8|ENUM|JSON)$/, 'strings'],
  [/^TIMESTAMP|^INT96$/, 'timestamps'],
  [/^TIME/, 'times'],
  [/^DATE$/, 'dates'],
  [/^INTERVAL$/, 'intervals'],
  [/^UUID$/, 'UUIDs'],
  [/^MAP/, 'maps'],
  [/^LIST$/, 'lists'],
  [/BYTE_ARRAY$|^BSON$/, 'binary data'],
  [/^GROUP$/, 'structs'],
];

const plainTypes: Partial<Record<ParquetType, PlainType>> = {
  BOOLEAN: 'bool',
  INT32: 'int32',
  INT64: 'int64',
  FLOAT: 'float32',
  DOUBLE: 'float64',
};

/** The logical type's name, with that of an integer as the older annotation spells it. */
function annotationOf({
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): string | undefined {
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}`;
  return logical ? (logical.type ?? 'UNKNOWN') : converted;
}

function decimalOf(element: SchemaElement): NumberType {
  const { type, type_length: length, logical_type: logical } = element;
  const scale = (logical?.type === 'DECIMAL' ? logical.scale : element.scale) ?? 0;
  const sizes = { INT32: 4, INT64: 8, FIXED_LEN_BYTE_ARRAY: length, BYTE_ARRAY: maxDecimalBytes };
  const size = sizes[type as keyof typeof sizes];
  if (!isCount(size) || size < 1 || size > maxDecimalBytes || !isCount(scale)) {
    throw new Error('a decimal column has an impossible size');
  }
  return { size, scale, bigEndian: type!.endsWith('ARRAY') };
}

/** The type of a leaf's values, and that of their bytes. */
function typesOf(element: SchemaElement): [NumberType, NumberType] | undefined {
  const annotation = annotationOf(element);
  const plain = element.type && plainTypes[element.type];
  if (annotation === undefined) return plain && [plain, plain];
  if (annotation === 'NULL') return plain && ['float64', plain];
  if (annotation === 'DECIMAL') return [decimalOf(element), decimalOf(element)];
  const isHalf = element.type === 'FIXED_LEN_BYTE_ARRAY' && element.type_length === 2;
  if (annotation === 'FLOAT16' && isHalf) return ['float16', 'float16'];
  const integer = /^(U?INT)_(8|16|32|64)$/.exec(annotation);
  if (!integer || plain !== (integer[2] === '64' ? 'int64' : 'int32')) return undefined;
  const type = `${integer[1].toLowerCase()}${integer[2]}` as PlainType;
  return [type, Number(integer[2]) < 32 ? 'int32' : type];
}

function describe(element: SchemaElement): string {
  const name = annotationOf(element) ?? element.type ?? 'GROUP';
  return otherTypes.find(([pattern]) => pattern.test(name))?.[1] ?? `values of the type ${name}`;
}

const isRepeated = ({ element }: SchemaTree): boolean => element.repetition_type === 'REPEATED';
const isOptional = ({ element }: SchemaTree): boolean => element.repetition_type === 'OPTIONAL';

/** The nodes from a column down to its values. A list has three, or in old files two or one. */
function pathOf(top: SchemaTree): SchemaTree[] {
  const [middle] = top.children;
  const isList =
    annotationOf(top.element) === 'LIST' && top.children.length === 1 && isRepeated(middle);
  if (!isList) return [top];
  return middle.children.length === 1 ? [top, middle, middle.children[0]] : [top, middle];
}

function columnOf(top: SchemaTree, leaf: number): Column<ParquetColumn> {
  const name = top.element.name ?? '';
  const path = pathOf(top);
  const { element, children } = path[path.length - 1];
  const depth = path.filter(isRepeated).length;
  const types = children.length === 0 ? typesOf(element) : undefined;
  if (depth > 1) return { name, holds: 'lists of lists' };
  if (!types) return { name, holds: 'lists of '.repeat(depth) + describe(element) };
  return {
    name,
    type: types[0],
    stored: types[1],
    physical: element.type!,
    cell: depth ? [null] : [],
    nullable: path.some(isOptional),
    leaf,
    valueLevel: depth + path.filter(isOptional).length,
    emptyLevel: depth ? Number(isOptional(top)) : undefined,
  };
}

const countLeaves = ({ children }: SchemaTree): number =>
  children.length ? children.reduce((sum, child) => sum + countLeaves(child), 0) : 1;

export function columnsOf(metadata: FileMetaData): Column<ParquetColumn>[] {
  let leaves = 0;
  const columns = parquetSchema(metadata).children.map((top) => {
    const column = columnOf(top, leaves);
    leaves += countLeaves(top);
    return column;
  });
  if (metadata.row_groups.every((group) => group.columns.length === leaves)) return columns;
  throw new Error('a row group does not agree with the schema');
}
