// Finds, validates and unpacks the .npy files of a .npz archive.
import { LaneworkError } from '../../errors.js';
import { checksumOf } from '../crc32.js';
import {
  checkSize,
  formatError,
  type Input,
  maxArrayBytes,
  quote,
  quoteList,
  showCount,
  wrapDecodeErrors,
} from '../input.js';
import { signatureOf, wrongFormat, zipAdvice } from '../signature.js';
import { defaultDType } from './body.js';
import { dataBytes, maxHeaderBytes, parseHeader } from './header.js';
import { listMembers, type Member, unpack, unpackStart } from './zip.js';

const damagedMessage = 'the archive is truncated or damaged';

function listArrays(members: Member[]): Map<string, Member> {
  // The macOS archiver adds an AppleDouble metadata file for each member.
  const arrays = members.filter(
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
  const trailing = originalSize - header.dataStart - dataBytes(header);
  if (trailing <= maxHeaderBytes) return;
  throw formatError(input, `it unpacks to ${showCount(trailing)} bytes more than its array takes.`);
}

/** `known` is what the archive is instead. */
export function noArraysError(input: Input, known: string | undefined): LaneworkError {
  const advice = known ? `: it is ${known}` : '. If it is a workbook, save the sheet as CSV';
  return formatError(input, `the archive holds no .npy arrays${advice}.`);
}

export class Archive {
  /** The arrays' names, without `.npy`. */
  readonly names: string[];
  readonly #input: Input;
  readonly #zip: Uint8Array;
  readonly #members: Member[];
  readonly #arrays: Map<string, Member>;

  constructor(input: Input, zip: Uint8Array) {
    const signature = signatureOf(zip);
    if (signature !== 'zip' && signature !== 'emptyZip') {
      throw formatError(input, wrongFormat('a .npz archive', zip));
    }
    this.#input = input;
    this.#zip = zip;
    this.#members = wrapDecodeErrors(input, damagedMessage, () => listMembers(zip));
    this.#arrays = listArrays(this.#members);
    this.names = [...this.#arrays.keys()];
  }

  find(name: string | undefined): Member {
    const [input, { names }] = [this.#input, this];
    if (names.length === 0) throw noArraysError(input, zipAdvice(this.#members.map((m) => m.name)));
    if (name === undefined && names.length > 1) {
      throw formatError(input, `the archive holds ${quoteList(names)}. Pick one by name.`);
    }
    const wanted = String(name ?? names[0]);
    const member = this.#arrays.get(wanted) ?? this.#arrays.get(wanted.replace(/\.npy$/, ''));
    if (member) return member;
    throw formatError(input, `no array is named ${quote(wanted)}. It holds ${quoteList(names)}.`);
  }

  /** What messages call a member. */
  labelOf({ name }: Member): string {
    return `${this.#input.name}:${quote(name.slice(0, -4)).slice(1, -1)}`;
  }

  unpack(member: Member): Uint8Array {
    const [input, zip] = [this.#input, this.#zip];
    checkMember({ ...input, name: this.labelOf(member) }, zip, member);
    const file = wrapDecodeErrors(input, damagedMessage, () => unpack(zip, member));
    if (checksumOf(file) === member.checksum) return file;
    throw formatError(input, `${quote(member.name)} is damaged: its checksum is wrong.`);
  }
}
