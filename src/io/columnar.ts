// Gives Arrow, Parquet and safetensors their bytes in a form that each can read.
import type { Content, StreamedContent } from './content.js';
import { forwardFile, openBytes, type OpenFile } from './file.js';
import type { OpenInput, OpenOptions } from './open-options.js';
import { amended, holding, rowCountOf } from './rows.js';
import type { RowSource } from './source.js';
import { checkMemory, readWhole, type Reason, scanReason } from './whole.js';

type Open = (file: OpenFile, options: OpenOptions) => Promise<RowSource>;

/** These readers stop at their last row, which is before gzip's checksum. */
function verifiedAtEnd(source: RowSource, content: StreamedContent): RowSource {
  if (content.origin !== 'gzip') return source;
  return amended(source, {
    async read(start, count, into) {
      const found = await source.read(start, count, into);
      if (found < count || start + found === rowCountOf(source)) await content.finish();
      return found;
    },
  });
}

async function openWhole(
  input: OpenInput,
  content: Content,
  reason: Reason,
  open: Open,
): Promise<RowSource> {
  const bytes = await readWhole(input, content, reason);
  const source = await open(openBytes(bytes), input.options);
  checkMemory(input, reason, bytes.length + source.heldBytes);
  return holding(source, bytes.length);
}

export async function arrowSource(input: OpenInput, content: Content): Promise<RowSource> {
  const { openArrow, openArrowStream } = await import('./arrow/source.js');
  if (content.file) return openArrow(content.file, input.options);
  return verifiedAtEnd(await openArrowStream(content.stream, input.options), content);
}

export async function parquetSource(input: OpenInput, content: Content): Promise<RowSource> {
  const { openParquet } = await import('./parquet/source.js');
  if (content.file) return openParquet(content.file, input.options);
  // Its index is at its end.
  const reason = { what: `Parquet from ${content.origin}`, advice: 'save it as a plain file' };
  return openWhole(input, content, reason, openParquet);
}

/** The wanted tensor's type, found without using up the stream. */
async function tensorType(input: OpenInput, content: StreamedContent): Promise<string> {
  const { findTensor, readHeader } = await import('./safetensors/header.js');
  const start: OpenFile = {
    stat: async () => ({ size: Infinity }),
    read: async (into, offset, length, position) =>
      openBytes(await content.peek(position + length)).read(into, offset, length, position),
  };
  return findTensor(input, await readHeader(input, start), input.options.array).dtype;
}

export async function safetensorsSource(input: OpenInput, content: Content): Promise<RowSource> {
  const { openSafetensors } = await import('./safetensors/source.js');
  if (content.file) return openSafetensors(content.file, input.options);
  const { repeats } = content.stream;
  if (!repeats && !input.dtype && /^[IU]64$/.test(await tensorType(input, content))) {
    return openWhole(input, content, scanReason(input), openSafetensors);
  }
  const source = await openSafetensors(forwardFile(content.stream), input.options);
  return verifiedAtEnd(amended(source, { access: repeats ? 'forward' : 'once' }), content);
}
