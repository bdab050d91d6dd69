// Detects a file's format from its magic bytes, since an extension can be wrong or missing.
// A pattern that a table's first line could spell also asks for a byte that no text holds.
/* eslint-disable no-control-regex -- Magic bytes are control characters. */

const readers = 'which openArray and lanework eval read';
const saveAsNpy = 'Save the array with numpy.save';
const saveAsCsv = 'Save the table as CSV or Parquet';
const unpack = 'Unpack it first, or pipe it in';
const pytorch = 'a PyTorch file. Save the tensors as safetensors';

const signatures = {
  npy: [/^\x93NUMPY/, 'a .npy file'],
  zip: [/^PK\x03\x04/, 'a zip archive. If it is a workbook, save the sheet as CSV'],
  emptyZip: [/^PK\x05\x06/, 'an empty zip archive'],
  png: [/^\x89PNG/, 'a PNG image'],
  // Before the short patterns, which its first bytes, a length, may match by chance.
  safetensors: [/^.{4}\0{4}\{[\s"}]/s, `a safetensors file, ${readers}`],
  gzip: [/^\x1f\x8b/, `compressed with gzip, ${readers}`],
  parquet: [/^PAR1\x15/, `a Parquet file, ${readers}`],
  arrow: [/^ARROW1\0\0/, `an Arrow file, ${readers}`],
  arrowStream: [/^\xff{4}.{3}\0/s, `an Arrow stream, ${readers}`],

  jpeg: [/^\xff\xd8\xff/, 'a JPEG image. Convert it to PNG'],
  tiff: [/^(II[*+]\0|MM\0[*+])/, 'a TIFF image. Convert it to PNG'],
  gif: [/^GIF8[79]a.*\0/s, 'a GIF image. Convert it to PNG'],
  webp: [/^RIFF.{4}WEBPVP8/s, 'a WebP image. Convert it to PNG'],
  bmp: [/^BM.{4}\0{4}/s, 'a BMP image. Convert it to PNG'],
  exr: [/^v\/1\x01\x02/, `an OpenEXR image. ${saveAsNpy}`],
  mp4: [/^\0\0\0.ftyp/s, 'an MP4, HEIC or AVIF file. Convert its pictures to PNG'],
  wav: [/^RIFF.{4}WAVE.*\0/s, `a WAV sound file. ${saveAsNpy}`],
  pdf: [/^%PDF-\d\.\d\s+(% ?[\x80-\xff]|\d+ \d+ obj)/, 'a PDF document. Export its table as CSV'],
  ply: [/^ply\nformat /, 'a PLY file, which lanework writes but does not read'],

  hdf5: [/^\x89HDF/, `an HDF5 file. ${saveAsNpy}`],
  hdf4: [/^\x0e\x03\x13\x01/, `an HDF4 file. ${saveAsNpy}`],
  netcdf: [/^CDF[\x01\x02\x05].*\0/s, `a NetCDF file. ${saveAsNpy}`],
  fits: [/^SIMPLE {2}= {20}T[^\r\n]{34}/, `a FITS file. ${saveAsNpy}`],
  matlab: [/^MATLAB (5\.0 MAT|7\.3 MAT-file, Platform)/, 'a MATLAB file. Save the array as CSV'],
  r: [/^(RD[XB][23]\n)?[XB]\n(\0\0\0[\x02\x03]|[\x02\x03]\0\0\0)/, `R data. ${saveAsCsv}`],
  pytorch: [/^\x80\x02\x8a\x0a\x6c\xfc\x9c/, pytorch],
  pickle: [/^\x80([\x04\x05]\x95|[\x02\x03][c(\]}].*\0)/s, `a Python pickle. ${saveAsNpy}`],
  gguf: [/^GGUF[\x01-\x09]\0/, 'a GGUF model. Save the tensors as safetensors'],

  xls: [/^\xd0\xcf\x11\xe0/, 'an Excel workbook. Save the sheet as CSV'],
  sqlite: [/^SQLite format 3\0/, `an SQLite database. ${saveAsCsv}`],
  feather1: [/^FEA1\0/, 'a Feather file of version 1. Save it again, as version 2'],
  avro: [/^Obj\x01.{2,3}avro\./s, `an Avro file. ${saveAsCsv}`],
  stata: [/^<stata_dta><header>/, `a Stata file. ${saveAsCsv}`],
  spss: [/^\$FL[23]@\(#\) /, `an SPSS file. ${saveAsCsv}`],

  zstd: [/^\x28\xb5\x2f\xfd/, `compressed with zstd. ${unpack}`],
  bzip2: [/^BZh[1-9](1AY&SY|\x17rE8P\x90)/, `compressed with bzip2. ${unpack}`],
  xz: [/^\xfd7zXZ\0/, `compressed with xz. ${unpack}`],
  lz4: [/^\x04\x22\x4d\x18/, `compressed with LZ4. ${unpack}`],
  sevenZip: [/^7z\xbc\xaf\x27\x1c/, 'a 7-Zip archive. Unpack it first'],
  tar: [/^(?=.{0,256}\0).{257}ustar[\0 ]/s, 'a tar archive. Unpack it first'],
} as const;

/** Formats that are zip archives, by the name of a member. */
const zipFormats = [
  [/^xl\//, 'an Excel workbook (xlsx). Save the sheet as CSV'],
  [/^word\//, 'a Word document. Save its table as CSV'],
  [/^content\.xml$/, 'an OpenDocument file. Save the sheet as CSV'],
  [/^[^/]+\/data\.pkl$/, pytorch],
] as const;

export type Signature = keyof typeof signatures;

/** How many of a file's first bytes `signatureOf` needs. */
export const signatureLength = 264;

const latin1 = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

export function signatureOf(bytes: Uint8Array): Signature | undefined {
  const head = latin1(bytes.subarray(0, signatureLength));
  return (Object.keys(signatures) as Signature[]).find((kind) => signatures[kind][0].test(head));
}

/** What a zip archive with these members is, and what to do about it, if that is known. */
export const zipAdvice = (names: readonly string[]): string | undefined =>
  zipFormats.find(([pattern]) => names.some((name) => pattern.test(name)))?.[1];

/** The names of the members that start within the first bytes of a zip archive. */
export function firstMembers(head: Uint8Array): string[] {
  const text = latin1(head.subarray(0, 2 ** 13));
  return [...text.matchAll(/PK\x03\x04.{22}(.)\0../gs)].map(({ index, 1: length }) =>
    text.slice(index + 30, index + 30 + length.charCodeAt(0)),
  );
}

/** What a file is, and what to do about it, if its format is known. */
export function adviceFor(bytes: Uint8Array): string | undefined {
  const found = signatureOf(bytes);
  return (found === 'zip' && zipAdvice(firstMembers(bytes))) || (found && signatures[found][1]);
}

/** The message for a file of the wrong format. It names the actual format if that is known. */
export function wrongFormat(wanted: string, bytes: Uint8Array): string {
  if (bytes.length === 0) return 'the file is empty.';
  const advice = adviceFor(bytes);
  return `this is not ${wanted}${advice ? `: it is ${advice}` : ''}.`;
}
