// A PNG as a source of rows. It is decoded at the first read, so that a stack of them opens quickly.
import { bytesPerElement } from '../../tensor/dtype.js';
import { sizeOf } from '../../tensor/shape.js';
import type { Content } from '../content.js';
import { checkComplexity } from '../input.js';
import { sourceOf } from '../memory-source.js';
import type { OpenInput } from '../open-options.js';
import type { RowSource } from '../source.js';
import { checkMemory, readWhole } from '../whole.js';
import { decodePicture, openPicture } from './pixels.js';
import { inflatedSizeOf } from './validate.js';

const reason = { what: 'a PNG image' };

export async function openPng(input: OpenInput, content: Content): Promise<RowSource> {
  checkComplexity(input, false);
  const bytes = await readWhole(input, content, reason);
  const picture = openPicture(input, bytes, input.options, input.hint);
  const { shape } = picture;
  const dtype = input.dtype ?? picture.dtype;
  const sampleBytes =
    bytesPerElement(picture.dtype) + (dtype === picture.dtype ? 0 : bytesPerElement(dtype));
  // fast-png takes a copy of the file, and holds the rows in parts and joined before it has pixels.
  const heldBytes =
    2 * (bytes.length + inflatedSizeOf(picture.file.header)) + sizeOf(shape) * sampleBytes;
  checkMemory(input, reason, heldBytes);

  let decoded: RowSource | undefined;
  return {
    name: input.name,
    dtype,
    shape,
    access: 'random',
    heldBytes,
    async read(start, count, into) {
      decoded ??= sourceOf(input.name, decodePicture(input, picture));
      return decoded.read(start, count, into);
    },
  };
}
