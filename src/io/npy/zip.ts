// ZIP support that fflate lacks. It verifies no checksums, so a flipped bit in a stored member
// would be a wrong number, and it cannot inflate just the start of a member.
import { Inflate, type UnzipFileInfo, unzipSync } from 'fflate';
import { joinBytes } from '../join-bytes.js';

interface DirectoryEntry {
  /** The CRC-32 of the unpacked bytes. */
  checksum: number;
  /** Where the packed bytes start. */
  start: number;
}

export type Member = UnzipFileInfo & DirectoryEntry;

const endOfDirectory = 0x06054b50;
const zip64Locator = 0x07064b50;
const entrySignature = 0x02014b50;
const inZip64Field = 0xffffffff;
const deflated = 8;
// Deflate packs at most 1032 to 1, so a slice this long inflates to 1 MB at worst.
const sliceBytes = 2 ** 10;

function readDirectory(zip: Uint8Array): DirectoryEntry[] {
  const view = new DataView(zip.buffer, zip.byteOffset, zip.length);
  const u16 = (at: number): number => view.getUint16(at, true);
  const u32 = (at: number): number => view.getUint32(at, true);
  const u64 = (at: number): number => Number(view.getBigUint64(at, true));

  // Only a comment of up to 65,535 bytes can follow the end record.
  let end = zip.length - 22;
  const earliest = Math.max(0, end - 65_535);
  while (end >= earliest && u32(end) !== endOfDirectory) end--;
  if (end < earliest) throw new Error('its directory is missing');

  const zip64End = end >= 20 && u32(end - 20) === zip64Locator ? u64(end - 12) : undefined;
  const count = zip64End === undefined ? u16(end + 8) : u64(zip64End + 32);
  let entry = zip64End === undefined ? u32(end + 16) : u64(zip64End + 48);

  const localHeader = (): number => {
    if (u32(entry + 42) !== inZip64Field) return u32(entry + 42);
    let field = entry + 46 + u16(entry + 28);
    while (u16(field) !== 1) field += 4 + u16(field + 2);
    // The field holds the sizes first, if they too are large.
    const sizes = [20, 24].filter((at) => u32(entry + at) === inZip64Field).length;
    return u64(field + 4 + 8 * sizes);
  };
  const entries: DirectoryEntry[] = [];
  while (u32(entry) === entrySignature) {
    const local = localHeader();
    const start = local + 30 + u16(local + 26) + u16(local + 28);
    entries.push({ checksum: u32(entry + 16), start });
    entry += 46 + u16(entry + 28) + u16(entry + 30) + u16(entry + 32);
  }
  if (entries.length !== count) throw new Error('its directory is incomplete');
  return entries;
}

export function listMembers(zip: Uint8Array): Member[] {
  const entries = readDirectory(zip);
  const members: Member[] = [];
  const filter = (file: UnzipFileInfo): boolean => {
    members.push({ ...file, ...entries[members.length] });
    return false;
  };
  unzipSync(zip, { filter });
  return members;
}

/** At least the first `length` bytes of a member, or all that it has. */
export function unpackStart(zip: Uint8Array, member: Member, length: number): Uint8Array {
  const packed = zip.subarray(member.start, member.start + member.size);
  if (member.compression === 0) return packed;
  if (member.compression !== deflated)
    throw new Error(`unknown compression type ${member.compression}`);
  const parts: Uint8Array[] = [];
  let size = 0;
  const stream = new Inflate((part) => {
    parts.push(part);
    size += part.length;
  });
  for (let at = 0; at < packed.length && size < length; at += sliceBytes) {
    stream.push(packed.subarray(at, at + sliceBytes), at + sliceBytes >= packed.length);
  }
  return joinBytes(parts);
}

export const unpack = (zip: Uint8Array, { name }: Member): Uint8Array =>
  unzipSync(zip, { filter: (file) => file.name === name })[name];
