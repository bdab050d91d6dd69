// Detects a file's format from its magic bytes, since an extension can be wrong or missing.

const signatures = {
  npy: { start: '\x93NUMPY', advice: 'a .npy file' },
  zip: { start: 'PK\x03\x04', advice: 'a zip archive. If it is a workbook, save the sheet as CSV' },
  emptyZip: { start: 'PK\x05\x06', advice: 'an empty zip archive' },
  png: { start: '\x89PNG', advice: 'a PNG image' },
  gzip: { start: '\x1f\x8b', advice: 'compressed with gzip. Unpack it first' },
  jpeg: { start: '\xff\xd8\xff', advice: 'a JPEG image. Convert it to PNG' },
  tiff: { start: 'II*\0', advice: 'a TIFF image. Convert it to PNG' },
  hdf5: { start: '\x89HDF', advice: 'an HDF5 file. Save the array with numpy.save' },
  matlab: { start: 'MATLAB 5.0 MAT', advice: 'a MATLAB file. Save the array as CSV' },
  parquet: { start: 'PAR1\x15', advice: 'a Parquet file. Save the table as CSV' },
  xls: { start: '\xd0\xcf\x11\xe0', advice: 'an Excel workbook. Save the sheet as CSV' },
  ply: { start: 'ply\nformat ', advice: 'a PLY file, which lanework writes but does not read' },
  pickle: { start: '\x80\x04\x95', advice: 'a Python pickle. Save the array with numpy.save' },
} as const;

export type Signature = keyof typeof signatures;

/** How many of a file's first bytes `signatureOf` needs. */
export const signatureLength = 16;

export function signatureOf(bytes: Uint8Array): Signature | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, signatureLength));
  return (Object.keys(signatures) as Signature[]).find((kind) =>
    head.startsWith(signatures[kind].start),
  );
}

/** The message for a file of the wrong format. It names the actual format if that is known. */
export function wrongFormat(wanted: string, bytes: Uint8Array): string {
  if (bytes.length === 0) return 'the file is empty.';
  const found = signatureOf(bytes);
  return `this is not ${wanted}${found ? `: it is ${signatures[found].advice}` : ''}.`;
}
