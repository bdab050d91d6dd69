// Arrow IPC: the file format, which is also Feather version 2, and the stream format.
// This module imports the library, so load it with import().
import type { ByteStream } from '../byte-stream.js';
import { type TableInput, tableInputOf, type TableOptions } from '../columns/options.js';
import { fileRegion, hasText } from '../columns/region.js';
import { tableRows } from '../columns/rows.js';
import { findGroup, type Group, type Table } from '../columns/table.js';
import { formatError } from '../input.js';
import type { OpenFile } from '../file.js';
import type { RowSource } from '../source.js';
import { Batches } from './batches.js';
import { FileCursor, StreamCursor } from './cursor.js';
import { footerGroups, readFooter } from './footer.js';
import { fileMagic } from './format.js';
import { schemaOfFooter, schemaOfMessage } from './schema.js';
import { readHead, streamGroups } from './stream.js';

/** The objects that describe one column of one batch. */
const bytesPerChunk = 1024;

/** A stream may be read many times, and each of its warnings is given once. */
function warnOnce(input: TableInput): (problem: string) => void {
  const given = new Set<string>();
  return (problem) => {
    if (!given.has(problem)) input.warn(`${input.name}: ${problem}`);
    given.add(problem);
  };
}

/** Opens either format for reads at any row, by its batches' metadata. The file is left open. */
export async function openArrow(handle: OpenFile, options: TableOptions = {}): Promise<RowSource> {
  const input = tableInputOf('openArrow', options);
  const file = await fileRegion(input, handle);
  let batches: Batches;
  let found: AsyncIterable<Group>;
  if (hasText(await file.read(0, Math.min(file.length, fileMagic.length)), fileMagic)) {
    const footer = await readFooter(file);
    batches = new Batches(input, schemaOfFooter(input, footer));
    found = footerGroups(file, footer, batches);
  } else {
    const cursor = new FileCursor(file);
    const head = await readHead(cursor);
    batches = new Batches(input, schemaOfMessage(input, head.schema));
    found = streamGroups(cursor, head, batches, warnOnce(input));
  }
  const groups: Group[] = [];
  for await (const group of found) groups.push(group);
  const { columns } = batches;
  return tableRows(input, {
    columns,
    access: 'random',
    groupAt: async (row) => findGroup(groups, row),
    heldBytes: async (width) =>
      batches.heldBytes(width) + groups.length * columns.length * bytesPerChunk,
  });
}

/**
 * Opens either format to be read from start to end. A stream that repeats is passed over once, for
 * its length and dtype. In one that does not, integers that might be null or 64-bit load as float64.
 */
export async function openArrowStream(
  stream: ByteStream,
  options: TableOptions = {},
): Promise<RowSource> {
  const input = tableInputOf('openArrow', options);
  const warn = warnOnce(input);
  let cursor = new StreamCursor(input, stream.chunks());
  try {
    const head = await readHead(cursor);
    const batches = new Batches(input, schemaOfMessage(input, head.schema));
    let groups = streamGroups(cursor, head, batches, warn);
    let group: Group | undefined;
    /** The first row that can be reached without starting again. */
    let reachable = 0;

    const groupAt: Table['groupAt'] = async (row) => {
      if (row < reachable) {
        if (!stream.repeats)
          throw formatError(input, 'it is a stream, which can be read only once.');
        await cursor.close();
        cursor = new StreamCursor(input, stream.chunks());
        groups = streamGroups(cursor, await readHead(cursor), batches, warn);
        [group, reachable] = [undefined, 0];
      }
      while (!group || row >= group.start + group.rows) {
        const end = group ? group.start + group.rows : reachable;
        // After a failure, the stream must not seem to have ended.
        [group, reachable] = [undefined, Infinity];
        group = (await groups.next()).value;
        reachable = end;
        if (!group) break;
      }
      return group;
    };
    // Of a pipe only the first batch is known, and a later one may be larger.
    const margin = stream.repeats ? 1.1 : 2;
    return await tableRows(input, {
      columns: batches.columns,
      access: stream.repeats ? 'forward' : 'once',
      groupAt,
      heldBytes: async (width) => margin * (batches.heldBytes(width) + batches.mostStoredBytes),
      fractionRead: () => stream.fractionRead(),
      close: () => cursor.close(),
    });
  } catch (error) {
    await cursor.close();
    throw error;
  }
}
