/**
 * Reads and writes arrays in files, and runs formulas on those that are larger than memory. It uses
 * no Node APIs.
 *
 * @packageDocumentation
 */

export type { DecodedArray, EncodableArray } from './array.js';
export { encodeArrow } from './arrow/encode.js';
export type { Bytes, NpyOptions, ReadOptions } from './input.js';
export { decodeNpy } from './npy/decode.js';
export { encodeNpy } from './npy/encode.js';
export { loadNpy, type OpenFile } from './npy/load.js';
export { encodeNpz, type NpzArchive, openNpz } from './npy/npz.js';
export { encodePly } from './ply.js';
export { decodePng, type PngOptions } from './png/decode.js';
export { encodePng } from './png/encode.js';
export { loadSource } from './load-source.js';
export { openArray } from './open.js';
export type { OpenOptions } from './open-options.js';
export { encodeSafetensors } from './safetensors/encode.js';
export type { RowSource } from './source.js';
export { streamFormula } from './stream-formula.js';
export type { ResultRows, StreamOptions, StreamProgress } from './stream-types.js';
export { decodeCsv, type DecodedTable } from './text/decode.js';
export { encodeCsv } from './text/encode.js';
export type { CsvOptions } from './text/options.js';
