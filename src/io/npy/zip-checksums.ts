// fflate unpacks an archive without checking it, and a flipped bit in a stored member would be a
// wrong number. So the checksums are read from the directory here, and fflate computes the others.
import { ZipPassThrough } from 'fflate';

const endOfDirectory = 0x06054b50;
const zip64Locator = 0x07064b50;
const directoryEntry = 0x02014b50;

/** The CRC-32 that the archive's directory gives for each member, in its order. */
export function listedChecksums(zip: Uint8Array): number[] {
  const view = new DataView(zip.buffer, zip.byteOffset, zip.length);
  const u16 = (at: number): number => view.getUint16(at, true);
  const u32 = (at: number): number => view.getUint32(at, true);
  const u64 = (at: number): number => Number(view.getBigUint64(at, true));

  // The end record is last but for a comment of up to 65,535 bytes.
  let end = zip.length - 22;
  const earliest = Math.max(0, end - 65_535);
  while (end >= earliest && u32(end) !== endOfDirectory) end--;
  if (end < earliest) throw new Error('its directory is missing');

  const zip64End = end >= 20 && u32(end - 20) === zip64Locator ? u64(end - 12) : undefined;
  const count = zip64End === undefined ? u16(end + 8) : u64(zip64End + 32);
  let entry = zip64End === undefined ? u32(end + 16) : u64(zip64End + 48);
  const checksums: number[] = [];
  while (u32(entry) === directoryEntry) {
    checksums.push(u32(entry + 16));
    entry += 46 + u16(entry + 28) + u16(entry + 30) + u16(entry + 32);
  }
  if (checksums.length !== count) throw new Error('its directory is incomplete');
  return checksums;
}

export function checksumOf(bytes: Uint8Array): number {
  const stream = new ZipPassThrough('');
  stream.ondata = () => {};
  stream.push(bytes, true);
  return stream.crc >>> 0;
}
