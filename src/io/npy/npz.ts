import { zipSync } from 'fflate';
import { LaneworkError } from '../../errors.js';
import { sizeOf } from '../../tensor/shape.js';
import { type DecodedArray, type EncodableArray, toRowMajor } from '../array.js';
import {
  type Bytes,
  checkSize,
  formatError,
  wrapDecodeErrors,
  type Input,
  npyInputOf,
  maxArrayBytes,
  quote,
  quoteList,
  type NpyOptions,
  showCount,
  toBytes,
} from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { signatureOf, wrongFormat } from '../signature.js';
import { defaultDType } from './body.js';
import { decodeNpy } from './decode.js';
import { npyParts } from './encode.js';
import { maxHeaderBytes, parseHeader } from './header.js';
import { checksumOf, listMembers, type Member, unpack, unpackStart } from './zip.js';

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

const damagedMessage = 'the archive is truncated or damaged';

function listArrays(zip: Uint8Array): Map<string, Member> {
  // The macOS archiver adds an AppleDouble metadata file for each member.
  const arrays = listMembers(zip).filter(
    ({ name }) => name.endsWith('.npy') && !name.startsWith('__MACOSX/'),
  );
  return new Map(arrays.map((member) => [member.name.slice(0, -4), member]));
}

/** Validates a member from its header alone, since a few megabytes can unpack to gigabytes. */
function checkMember(input: Input, zip: Uint8Array, member: Member): void {
  const { originalSize } = member;
  if (originalSize > maxArrayBytes) {
    throw new LaneworkError(
      'limit',
      `${input.name}: it unpacks to ${showCount(originalSize)} bytes, and the limit is 4 GiB. Split the array.`,
    );
  }
  if (originalSize <= maxHeaderBytes) return;
  const head = wrapDecodeErrors(input, damagedMessage, () =>
    unpackStart(zip, member, maxHeaderBytes),
  );
  // Warnings are reported later, when the whole member is decoded.
  const header = parseHeader({ ...input, warn() {} }, head, originalSize);
  checkSize(input, header.shape, defaultDType(input, header));
  const trailing = originalSize - header.dataStart - sizeOf(header.shape) * header.type.size;
  if (trailing <= maxHeaderBytes) return;
  throw formatError(input, `it unpacks to ${showCount(trailing)} bytes more than its array takes.`);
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
  const zip = toBytes(input, bytes);
  const signature = signatureOf(zip);
  if (signature !== 'zip' && signature !== 'emptyZip') {
    throw formatError(input, wrongFormat('a .npz archive', zip));
  }
  const members = wrapDecodeErrors(input, damagedMessage, () => listArrays(zip));
  const names = [...members.keys()];

  const find = (name: string | undefined): Member => {
    if (names.length === 0) {
      throw formatError(
        input,
        'the archive holds no .npy arrays. If it is a workbook, save the sheet as CSV.',
      );
    }
    if (name === undefined && names.length > 1) {
      throw formatError(input, `the archive holds ${quoteList(names)}. Pick one by name.`);
    }
    const wanted = String(name ?? names[0]);
    const member = members.get(wanted) ?? members.get(wanted.replace(/\.npy$/, ''));
    if (member) return member;
    throw formatError(input, `no array is named ${quote(wanted)}. It holds ${quoteList(names)}.`);
  };

  const get = (name?: string): DecodedArray => {
    const member = find(name);
    const label = `${input.name}:${quote(member.name.slice(0, -4)).slice(1, -1)}`;
    checkMember({ ...input, name: label }, zip, member);
    const file = wrapDecodeErrors(input, damagedMessage, () => unpack(zip, member));
    if (checksumOf(file) !== member.checksum) {
      throw formatError(input, `${quote(member.name)} is damaged: its checksum is wrong.`);
    }
    return decodeNpy(file, { ...options, name: label });
  };
  return { names, get };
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
  const files = Object.entries<EncodableArray>(arrays).map(([name, array]) => [
    `${name}.npy`,
    joinBytes(npyParts(toRowMajor(`encodeNpz: ${name}`, array))),
  ]);
  const settings = { level: options.compress ? 6 : 0, mtime: new Date(1980, 0, 2) } as const;
  return zipSync(Object.fromEntries(files), settings) as Uint8Array<ArrayBuffer>;
}
