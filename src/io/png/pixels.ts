// What array a PNG gives, and its samples.
import { convertIndexedToRgb, decode, type DecodedPng } from 'fast-png';
import { type DType, newArray, rangeOf } from '../../tensor/dtype.js';
import { type DecodedArray, decodedArray } from '../array.js';
import { converted } from '../convert.js';
import { checkSize, formatError, type Input, type Spell, wrapDecodeErrors } from '../input.js';
import { decodeInterlacedBits, unpackBits } from './interlace.js';
import {
  checkPixelCount,
  fileOf,
  isIntact,
  type PngFile,
  readPngFile,
  viewOf,
} from './validate.js';

export interface PixelOptions {
  alpha?: boolean;
  paletteIndices?: boolean;
}

/** An image whose chunks have been checked, and whose pixels are not yet decoded. */
export interface Picture {
  file: PngFile;
  shape: number[];
  /** That of the samples as they are stored. */
  dtype: DType;
  givesIndices: boolean;
  /** Set if an alpha channel is added: the colour that is transparent, or none. */
  key?: number[];
}

/** The one colour that tRNS makes transparent in a grey or RGB image. */
function colourKey(input: Input, { header, transparency }: PngFile): number[] {
  if (!transparency || header.indexed) return [];
  const { body } = transparency;
  if (body.length !== 2 * header.channels || !isIntact(transparency)) {
    throw formatError(input, 'the transparent colour (tRNS) is damaged.');
  }
  const mask = 2 ** header.depth - 1;
  return Array.from({ length: header.channels }, (_, i) => viewOf(body).getUint16(2 * i) & mask);
}

export function openPicture(
  input: Input,
  bytes: Uint8Array,
  options: PixelOptions,
  hint: Spell,
): Picture {
  const file = readPngFile(input, bytes);
  const { header, transparency } = file;
  const givesIndices = header.indexed && !!options.paletteIndices;
  const stored = header.indexed && !givesIndices ? (transparency ? 4 : 3) : header.channels;
  const lacksAlpha = stored % 2 === 1 && !givesIndices;
  const key = lacksAlpha && options.alpha ? colourKey(input, file) : undefined;
  if (lacksAlpha && transparency && !key) {
    input.warn(
      `${input.name}: one colour of this image is transparent, and was read as opaque. Use ${hint('alpha', true)} for an alpha channel.`,
    );
  }
  const channels = stored + (key ? 1 : 0);
  const shape = [header.height, header.width, ...(channels === 1 ? [] : [channels])];
  const dtype = header.depth === 16 ? 'uint16' : 'uint8';
  checkSize(input, shape, dtype);
  checkSize(input, shape, input.dtype ?? dtype);
  return { file, shape, dtype, givesIndices, key };
}

function withAlpha(
  samples: DecodedPng['data'],
  { shape, dtype, key }: Picture,
): DecodedArray['data'] {
  const channels = shape[2] - 1;
  const opaque = rangeOf(dtype).max;
  const data = newArray(dtype, (samples.length / channels) * (channels + 1));
  for (let from = 0, to = 0; from < samples.length;) {
    let isKey = true;
    for (let channel = 0; channel < channels; channel++) {
      isKey &&= samples[from] === key![channel];
      data[to++] = samples[from++];
    }
    data[to++] = isKey ? 0 : opaque;
  }
  return data;
}

function readSamples(input: Input, { file, givesIndices }: Picture): DecodedPng['data'] {
  checkPixelCount(input, file);
  const { interlaced, depth } = file.header;
  const image =
    interlaced && depth < 8
      ? decodeInterlacedBits(file)
      : decode(fileOf(file.chunks), { checkCrc: true });
  if (image.palette && !givesIndices) return convertIndexedToRgb(image);
  return image.depth < 8 ? unpackBits(image) : image.data;
}

export function decodePicture(input: Input, picture: Picture): DecodedArray {
  const samples = wrapDecodeErrors(input, 'the image is damaged', () =>
    readSamples(input, picture),
  );
  const data = picture.key ? withAlpha(samples, picture) : (samples as DecodedArray['data']);
  return converted(input, decodedArray(data, picture.shape, picture.dtype)) as DecodedArray;
}
