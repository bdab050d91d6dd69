import type { DecodedArray } from '../array.js';
import { type Bytes, inputOf, type ReadOptions, spellAsObject, toBytes } from '../input.js';
import { decodePicture, openPicture } from './pixels.js';

/** The options of {@link decodePng}. */
export interface PngOptions extends ReadOptions {
  /** Gives the image an alpha channel: from its transparent colour, or else opaque. Default false. */
  alpha?: boolean;
  /** Gives the indices of an image that has a palette, and not its colours. Default false. */
  paletteIndices?: boolean;
  /** @internal Formats an option for messages. The command line uses it to show flags. */
  spell?(option: string, value?: string | number | boolean): string;
}

/**
 * Reads a PNG as uint8 or uint16: `[height, width]` if grey, else `[height, width, channels]`. The
 * samples are as stored, with no gamma or colour profile applied. A palette gives its colours.
 *
 * @example
 * const image = cx.tensor(decodePng(bytes, { dtype: 'float32' }));
 */
export function decodePng(bytes: Bytes, options: PngOptions = {}): DecodedArray {
  const input = inputOf('decodePng', options);
  const picture = openPicture(
    input,
    toBytes(input, bytes),
    options,
    options.spell ?? spellAsObject,
  );
  return decodePicture(input, picture);
}
