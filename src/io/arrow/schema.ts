// Has the library decode a schema, once every list in it is known to be within its bytes.
import { tableFromIPC, Type } from '@uwdata/flechette';
import { parsing } from '../columns/damage.js';
import { viewOf } from '../columns/region.js';
import { formatError, type Input } from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { type ArrowSchema, describeSchema } from './columns.js';
import { FlatTable } from './flatbuffer.js';
import { fileMagic, messageKinds } from './format.js';

const maxDepth = 64;

/** Tables can share their parts, so a walk of `size` bytes is given a budget of steps. */
function checkLists(size: number, root: FlatTable, rootMetadata: number, schema?: FlatTable): void {
  let budget = size;
  const spend = (steps: number): void => {
    if ((budget -= steps) < 0) throw new Error('the schema refers to itself');
  };
  const checkMetadata = (table: FlatTable, field: number): void =>
    spend(table.vector(field, 4).length);
  const checkFields = (fields: FlatTable[], depth: number): void => {
    spend(depth > maxDepth ? Infinity : fields.length);
    for (const field of fields) {
      checkMetadata(field, 6);
      const type = field.table(3);
      if (!type) throw new Error('a column has no type');
      if (field.byte(2) === Type.Union) spend(type.vector(1, 4).length);
      checkFields(field.tables(5), depth + 1);
    }
  };
  if (!schema) throw new Error('it has no schema');
  checkMetadata(root, rootMetadata);
  checkMetadata(schema, 2);
  checkFields(schema.tables(1), 0);
}

const int32Bytes = (value: number): Uint8Array => new Uint8Array(Int32Array.of(value).buffer);

function decode(input: Input, parts: Uint8Array[]): ArrowSchema {
  const { schema } = tableFromIPC(joinBytes(parts));
  if (!schema.endianness) return describeSchema(schema);
  throw formatError(input, 'big-endian Arrow data cannot be read. Write it again with pyarrow.');
}

/** `message` is the metadata of a stream's first message. */
export function schemaOfMessage(input: Input, message: Uint8Array): ArrowSchema {
  return parsing(input, () => {
    const root = new FlatTable(viewOf(message));
    const isSchema = root.byte(1) === messageKinds.schema;
    checkLists(message.length, root, 4, isSchema ? root.table(2) : undefined);
    return decode(input, [int32Bytes(message.length), message]);
  });
}

export function schemaOfFooter(input: Input, footer: Uint8Array): ArrowSchema {
  return parsing(input, () => {
    const copy = footer.slice();
    const root = new FlatTable(viewOf(copy));
    // With no batches listed, the footer is a whole file.
    for (const field of [2, 3]) {
      const { start } = root.vector(field, 24);
      if (start) viewOf(copy).setUint32(start - 4, 0);
    }
    checkLists(copy.length, root, 4, root.table(1));
    const magic = Uint8Array.from(fileMagic, (character) => character.charCodeAt(0));
    return decode(input, [magic, copy, int32Bytes(copy.length), magic]);
  });
}
