// The reader of each format. Each is loaded only for a file that needs it.
import type { Content } from './content.js';
import type { Format } from './detect.js';
import { checkComplexity, formatError } from './input.js';
import { sourceOf } from './memory-source.js';
import type { OpenInput } from './open-options.js';
import { signatureOf, wrongFormat } from './signature.js';
import type { RowSource } from './source.js';
import { headText } from './unicode.js';

type Reader = (input: OpenInput, content: Content) => Promise<RowSource>;

const text: Reader = async (input, { head, stream }) => {
  if (signatureOf(head)) throw formatError(input, wrongFormat('a text table', head));
  if (/\.(jsonl|ndjson)(\.gz)?$/i.test(input.name) && /^\s*\{/.test(headText(head)))
    throw formatError(
      input,
      'it is JSON Lines, which is not read. Save it as one list, or as CSV.',
    );
  checkComplexity(input, false);
  const { openText } = await import('./text/source.js');
  return openText(stream, { ...input.options, dtype: input.dtype });
};

const tableOptions = [
  'columns',
  'delimiter',
  'decimal',
  'header',
  'encoding',
  'missing',
  'ignoreLines',
] as const;

/** An option for tables asks for the file's own lines, such as its list of entries. */
const matrixMarket: Reader = async (input, content) => {
  const { name, options } = input;
  if (tableOptions.every((option) => options[option] === undefined)) {
    const { decodeMatrixMarket } = await import('./matrix-market/decode.js');
    return sourceOf(name, await decodeMatrixMarket(input, content));
  }
  const source = await text(input, content);
  if (options.header === undefined && options.ignoreLines === undefined) {
    input.warn(
      `${name}: with text options or columns, this Matrix Market file is read as a table, so its size line may be taken for data. Leave them out for the matrix, or leave the line out with ${input.hint('ignoreLines')}.`,
    );
  }
  return source;
};

const readers: Record<Exclude<Format, 'gzip'>, Reader> = {
  text,
  npy: async (input, content) => (await import('./npy/source.js')).openNpy(input, content),
  npz: async (input, content) =>
    (await import('./npy/npz-source.js')).openNpzMember(input, content),
  png: async (input, content) => (await import('./png/source.js')).openPng(input, content),
  arrow: async (input, content) => (await import('./columnar.js')).arrowSource(input, content),
  parquet: async (input, content) => (await import('./columnar.js')).parquetSource(input, content),
  safetensors: async (input, content) =>
    (await import('./columnar.js')).safetensorsSource(input, content),
  async json(input, content) {
    const { decodeJson } = await import('./json/decode.js');
    return sourceOf(input.name, await decodeJson(input, content));
  },
  matrixMarket,
};

export function openAs(
  format: keyof typeof readers,
  input: OpenInput,
  content: Content,
): Promise<RowSource> {
  const { columns, array } = input.options;
  const hasArrays = format === 'npz' || format === 'safetensors';
  if (array !== undefined && !hasArrays) {
    throw formatError(input, 'the array option is for .npz and safetensors, and this is neither.');
  }
  if (columns !== undefined && (hasArrays || format === 'npy' || format === 'png')) {
    throw formatError(input, `the columns option is for tables, and this is a .${format} file.`);
  }
  return readers[format](input, content);
}
