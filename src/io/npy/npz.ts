import { type UnzipFileInfo, unzipSync, zipSync } from 'fflate';
import { LaneworkError, messageOf } from '../../errors.js';
import { type DecodedArray, type EncodableArray, toRowMajor } from '../array.js';
import {
  type Bytes,
  formatError,
  inputOf,
  maxArrayBytes,
  quote,
  quoteList,
  type ReadOptions,
  showCount,
  toBytes,
} from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { signatureOf, wrongFormat } from '../signature.js';
import { decodeNpy } from './decode.js';
import { npyParts } from './encode.js';
import { checksumOf, listedChecksums } from './zip-checksums.js';

export interface NpzArchive {
  /** The arrays' names, without `.npy`, in the archive's order. */
  readonly names: readonly string[];
  /** Unpacks one array. The name may be left out if there is only one. */
  get(name?: string): DecodedArray;
}

interface Member extends UnzipFileInfo {
  checksum: number;
}

function listMembers(zip: Uint8Array): Map<string, Member> {
  const checksums = listedChecksums(zip);
  const members = new Map<string, Member>();
  let index = 0;
  const filter = (file: UnzipFileInfo): boolean => {
    const checksum = checksums[index++];
    // The macOS archiver adds a twin of each file, with its icon and such.
    if (file.name.endsWith('.npy') && !file.name.startsWith('__MACOSX/')) {
      members.set(file.name.slice(0, -4), { ...file, checksum });
    }
    return false;
  };
  unzipSync(zip, { filter });
  return members;
}

/**
 * Opens a file written by `numpy.savez` or `savez_compressed`. An array is unpacked only when it is
 * asked for, so one that cannot be read does not keep you from the rest.
 *
 * @example const weights = cx.tensor(openNpz(bytes).get('weights'));
 */
export function openNpz(bytes: Bytes, options: ReadOptions = {}): NpzArchive {
  const input = inputOf('openNpz', options);
  const zip = toBytes(input, bytes);
  const signature = signatureOf(zip);
  if (signature !== 'zip' && signature !== 'emptyZip') {
    throw formatError(input, wrongFormat('a .npz archive', zip));
  }
  const guarded = <T>(unpack: () => T): T => {
    try {
      return unpack();
    } catch (error) {
      const problem = `the archive is truncated or damaged (${messageOf(error)}).`;
      throw formatError(input, problem, error);
    }
  };
  const members = guarded(() => listMembers(zip));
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
    if (member.originalSize > maxArrayBytes) {
      throw new LaneworkError(
        'limit',
        `${label}: it unpacks to ${showCount(member.originalSize)} bytes, and the limit is 4 GiB. Split the array.`,
      );
    }
    const filter = (file: UnzipFileInfo): boolean => file.name === member.name;
    const file = guarded(() => unzipSync(zip, { filter })[member.name]);
    if (checksumOf(file) !== member.checksum) {
      throw formatError(input, `${quote(member.name)} is damaged: its checksum is wrong.`);
    }
    return decodeNpy(file, { ...options, name: label });
  };
  return { names, get };
}

/** The bytes of a .npz archive of the named arrays. The same arrays give the same bytes. */
export function encodeNpz(
  arrays: Record<string, EncodableArray>,
  options: { compress?: boolean } = {},
): Uint8Array<ArrayBuffer> {
  const files = Object.entries(arrays).map(([name, array]) => [
    `${name}.npy`,
    joinBytes(npyParts(toRowMajor(`encodeNpz: ${name}`, array))),
  ]);
  const settings = { level: options.compress ? 6 : 0, mtime: new Date(1980, 0, 2) } as const;
  return zipSync(Object.fromEntries(files), settings) as Uint8Array<ArrayBuffer>;
}
