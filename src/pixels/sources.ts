// The browser's images: their sizes, their pixels on the host, and their copies on a device.
import { isErrorNamed, LaneworkError, messageOf } from '../errors.js';
import { shapeError } from '../tensor/shape.js';
import { refusalOf, TextureUsage } from './textures.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** By its tag, so that another frame's objects work. */
export const kindOf = (source: unknown): string =>
  Object.prototype.toString.call(source).slice('[object '.length, -1);

export function sizeOfSource(source: TexImageSource): Size {
  const kind = kindOf(source);
  if (kind === 'HTMLVideoElement') {
    const { videoWidth: width, videoHeight: height, readyState } = source as HTMLVideoElement;
    if (readyState >= 2 && width > 0) return { width, height };
    const message = "image: the video has no frame yet. Wait for its 'loadeddata' event.";
    throw new LaneworkError('unavailable', message);
  }
  if (kind === 'ImageBitmap' || kind === 'VideoFrame') {
    const { displayWidth, displayHeight } = source as VideoFrame;
    const { width = displayWidth, height = displayHeight } = source as ImageBitmap;
    if (width > 0) return { width, height };
    throw new LaneworkError('disposed', `image: the ${kind} is closed.`);
  }
  if (kind === 'HTMLCanvasElement' || kind === 'OffscreenCanvas') return source as Size;
  const kinds =
    'an ImageBitmap, an ImageData, a canvas, an image, a video, a VideoFrame or a GPUTexture';
  throw shapeError('image', `expected ${kinds}, but got ${kind}.`);
}

/** What a browser threw when it was asked for an image's pixels. */
export function unreadable(cause: unknown): LaneworkError {
  const problem = isErrorNamed(cause, 'SecurityError')
    ? "it is from another origin. Serve it with CORS headers, and set crossOrigin = 'anonymous'."
    : messageOf(cause);
  return new LaneworkError('unavailable', `image: the image cannot be read: ${problem}`, { cause });
}

/** An element's sizes may be scaled by `srcset`, and a bitmap's are those of its pixels. */
export async function decodeElement(image: HTMLImageElement): Promise<ImageBitmap> {
  try {
    await image.decode();
    return await createImageBitmap(image, { premultiplyAlpha: 'none' });
  } catch (cause) {
    const message = `image: the image element did not load: ${messageOf(cause)}`;
    throw new LaneworkError('format', message, { cause });
  }
}

/** RGBA in sRGB, with straight alpha. */
export function pixelsOf(source: TexImageSource, { width, height }: Size): Uint8ClampedArray {
  const context = new OffscreenCanvas(width, height).getContext('2d', {
    willReadFrequently: true,
  })!;
  try {
    context.drawImage(source as CanvasImageSource, 0, 0, width, height);
    return context.getImageData(0, 0, width, height).data;
  } catch (cause) {
    throw unreadable(cause);
  }
}

/** The same in a new texture, or undefined if WebGPU does not take this image here. */
export async function textureOf(
  device: GPUDevice,
  source: TexImageSource,
  { width, height }: Size,
): Promise<GPUTexture | undefined> {
  const usage = TextureUsage.COPY_SRC | TextureUsage.COPY_DST | TextureUsage.RENDER_ATTACHMENT;
  const size = [width, height];
  let texture: GPUTexture | undefined;
  try {
    const refusal = await refusalOf(device, () => {
      texture = device.createTexture({ size, format: 'rgba8unorm', usage });
      device.queue.copyExternalImageToTexture({ source }, { texture }, size);
    });
    if (!refusal) return texture;
  } catch {
    // Firefox takes no video. If the image is at fault, `pixelsOf` says how.
  }
  texture?.destroy();
  return undefined;
}
