// lanework/io: arrays from and to the bytes of files. It uses nothing of Node's.
export type { DecodedArray, EncodableArray } from './array.js';
export type { ReadOptions } from './input.js';
export { decodeNpy } from './npy/decode.js';
export { encodeNpy } from './npy/encode.js';
export { loadNpy } from './npy/load.js';
export { encodeNpz, type NpzArchive, openNpz } from './npy/npz.js';
export { encodePly } from './ply.js';
export { decodePng } from './png/decode.js';
export { encodePng } from './png/encode.js';
export { decodeCsv, type DecodedTable } from './text/decode.js';
export { encodeCsv } from './text/encode.js';
export type { CsvOptions } from './text/options.js';
