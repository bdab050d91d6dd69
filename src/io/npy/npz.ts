import { zipSync } from 'fflate';
import { type DecodedArray, type EncodableArray, toRowMajor } from '../array.js';
import { type Bytes, npyInputOf, type NpyOptions, toBytes } from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { Archive } from './archive.js';
import { decodeNpy } from './decode.js';
import type { Written } from '../written.js';
import { npyParts } from './encode.js';

/** A .npz archive, opened by {@link openNpz}. */
export interface NpzArchive {
  /** The arrays' names, without `.npy`, in the archive's order. */
  readonly names: readonly string[];
  /**
   * Decompresses and decodes one array, on every call. `name` may be left out if the archive has
   * only one. An unknown name or a damaged array is a `format` error.
   */
  get(name?: string): DecodedArray;
}

/**
 * Opens a file written by `numpy.savez` or `savez_compressed`. Arrays are decoded on demand, so an
 * unreadable one does not affect the rest. `options` apply to every array.
 *
 * @example
 * const archive = openNpz(bytes);
 * console.log(archive.names); // ['weights', 'bias']
 * const weights = cx.tensor(archive.get('weights'));
 */
export function openNpz(bytes: Bytes, options: NpyOptions = {}): NpzArchive {
  const input = npyInputOf('openNpz', options);
  const archive = new Archive(input, toBytes(input, bytes));
  const get = (name?: string): DecodedArray => {
    const member = archive.find(name);
    return decodeNpy(archive.unpack(member), { ...options, name: archive.labelOf(member) });
  };
  return { names: archive.names, get };
}

/**
 * Writes a .npz archive, with each array named by its key. The same arrays give the same bytes.
 *
 * @example
 * const weights = { data: Float32Array.of(1, 2, 3, 4), shape: [2, 2] };
 * const bias = { data: Float32Array.of(0, 1), shape: [2] };
 * const bytes = encodeNpz({ weights, bias }, { compress: true });
 */
export function encodeNpz<Name extends string>(
  // An interface has no index signature, so it matches only the second form.
  arrays: Record<string, EncodableArray> | Record<Name, EncodableArray>,
  options: {
    /** Deflates the arrays, as `numpy.savez_compressed` does. Default false. */
    compress?: boolean;
  } = {},
): Uint8Array<ArrayBuffer> {
  const checked = Object.entries<EncodableArray>(arrays).map(
    ([name, array]) => [name, toRowMajor(`encodeNpz: ${name}`, array)] as const,
  );
  return npzBytes(checked, options.compress);
}

export function npzBytes(
  arrays: readonly (readonly [name: string, array: Written])[],
  compress = false,
): Uint8Array<ArrayBuffer> {
  const files = arrays.map(([name, array]) => [`${name}.npy`, joinBytes(npyParts(array))]);
  const settings = { level: compress ? 6 : 0, mtime: new Date(1980, 0, 2) } as const;
  return zipSync(Object.fromEntries(files), settings) as Uint8Array<ArrayBuffer>;
}
