// Which reader a file needs. Its first bytes decide, and its name only where they leave a doubt.
import type { Content } from './content.js';
import { isJsonScalar, opensLikeJson, startsAsJson } from './json/detect.js';
import type { OpenInput } from './open-options.js';
import { type Signature, signatureOf } from './signature.js';
import { headText } from './unicode.js';

type BinaryFormat = 'npy' | 'npz' | 'png' | 'gzip' | 'parquet' | 'arrow' | 'safetensors';
export type Format = BinaryFormat | 'json' | 'matrixMarket' | 'text';

const bySignature: Partial<Record<Signature, BinaryFormat>> = {
  npy: 'npy',
  zip: 'npz',
  emptyZip: 'npz',
  png: 'png',
  gzip: 'gzip',
  parquet: 'parquet',
  arrow: 'arrow',
  arrowStream: 'arrow',
  safetensors: 'safetensors',
};

const extensionOf = (name: string): string | undefined =>
  /[^\\/]\.(\w+?)(?:\.gz)?$/i.exec(name)?.[1].toLowerCase();

/** Undefined for text, and for a format that has no reader here. */
export function binaryFormatOf(name: string, head: Uint8Array): BinaryFormat | undefined {
  const signature = signatureOf(head);
  if (signature && bySignature[signature]) return bySignature[signature];
  // For a damaged file, the reader for its extension gives the best error message.
  const extension = extensionOf(name);
  if (extension === 'npy' || extension === 'npz' || extension === 'png') return extension;
  if (signature || !headText(head).includes('\0')) return undefined;
  if (extension === 'parquet' || extension === 'safetensors') return extension;
  return extension === 'arrow' || extension === 'feather' ? 'arrow' : undefined;
}

/** A line of JSON above a table is told from a JSON file if it is shorter than this. */
const jsonProbeBytes = 2 ** 20;

export async function formatOf({ name, options }: OpenInput, content: Content): Promise<Format> {
  const { head } = content;
  const binary = binaryFormatOf(name, head);
  if (binary) return binary;
  const text = headText(head);
  if (/^\s*%%?MatrixMarket\s/i.test(text)) return 'matrixMarket';
  // Without the line of its opening bracket, what is left is not JSON.
  if (Array.isArray(options.ignoreLines) && options.ignoreLines.includes(1)) return 'text';
  if (extensionOf(name) === 'json' && (opensLikeJson(text) || isJsonScalar(text))) return 'json';
  if (!startsAsJson(text)) return 'text';
  return startsAsJson(headText(await content.peek(jsonProbeBytes))) ? 'json' : 'text';
}
