import type { FileMetaData } from 'hyparquet';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import { LaneworkError } from '../../errors.js';
import { damagedError, parsing } from '../columns/damage.js';
import { hasText, type Region, viewOf } from '../columns/region.js';
import { formatError, showCount } from '../input.js';
import { wrongFormat } from '../signature.js';
import { structLength } from './thrift.js';

const magic = 'PAR1';
const encryptedMagic = 'PARE';
/** The metadata's length, and the signature. */
const tailBytes = 8;
const maxMetadataBytes = 2 ** 28;

export async function readFooter(file: Region): Promise<FileMetaData> {
  const { input } = file;
  const head = await file.read(0, Math.min(file.length, 16));
  if (hasText(head, encryptedMagic)) throw formatError(input, 'it is encrypted. Decrypt it first.');
  if (!hasText(head, magic)) throw formatError(input, wrongFormat('a Parquet file', head));
  const end = file.length - tailBytes;
  const tail = end > 0 ? await file.read(end, tailBytes) : undefined;
  if (!tail || !hasText(tail, magic, 4)) throw damagedError(input, 'its footer is missing');
  const length = viewOf(tail).getUint32(0, true);
  if (length > end - magic.length) throw damagedError(input, 'its metadata has a wrong length');
  if (length > maxMetadataBytes) {
    throw new LaneworkError(
      'limit',
      `${input.name}: its metadata takes ${showCount(length)} bytes, and the limit is 256 MiB.`,
    );
  }
  const footer = await file.read(end - length, length + tailBytes);
  return parsing(input, () => {
    if (!structLength(footer.subarray(0, length))) throw new Error('its metadata is cut short');
    return parquetMetadata(footer, { geoparquet: false });
  });
}
