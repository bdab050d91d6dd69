import { whole } from '../../ui/format.js';

export interface Source {
  bitmap: ImageBitmap;
  /** What it is, and what was done to it, in a sentence. */
  description: string;
}

/** The panes are smaller than this on any screen. */
const maxSide = 1024;
/** Decoding takes 4 bytes a pixel, and a tab that runs out of memory is closed with no message. */
const maxPixels = 2 ** 27;

const sizeText = ({ width, height }: { width: number; height: number }): string =>
  `${whole(width)} × ${whole(height)}`;

/** An element opens SVG too, and knows its size before the pixels are decoded. */
function load(url: string): Promise<HTMLImageElement> {
  return new Promise((resolve, reject) => {
    const image = new Image();
    Object.assign(image, { onload: () => resolve(image), onerror: reject, src: url });
  });
}

/** Rejects if the pixels are damaged, where a canvas would draw nothing. */
function resample(image: HTMLImageElement, [resizeWidth, resizeHeight]: number[]) {
  return createImageBitmap(image, { resizeWidth, resizeHeight, resizeQuality: 'high' });
}

/** `createImageBitmap` leaves blank an SVG that states no size. */
async function rasterize(image: HTMLImageElement, [width, height]: number[]) {
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d')!.drawImage(image, 0, 0, width, height);
  return canvas.transferToImageBitmap();
}

export async function openImage(file: File): Promise<Source> {
  function unreadable(): never {
    const reason = file.size
      ? 'is damaged, or is not an image that this browser reads'
      : 'is empty';
    throw new Error(`${file.name} ${reason}. Try a PNG, JPEG or WebP file.`);
  }
  const url = URL.createObjectURL(file);
  try {
    const image = await load(url).catch(unreadable);
    const { width, height } = image;
    const found = `${file.name} is ${sizeText(image)}`;
    if (width * height === 0) throw new Error(`${found}, so it has nothing to show.`);
    if (width * height > maxPixels)
      throw new Error(`${found}. Scale it down to ${whole(maxPixels)} pixels or fewer.`);

    const scale = Math.min(maxSide / Math.max(width, height), 1);
    const size = [width, height].map((side) => Math.max(Math.round(side * scale), 1));
    const resize = file.type === 'image/svg+xml' ? rasterize : resample;
    const bitmap = await resize(image, size).catch(unreadable);
    const scaled = scale < 1 ? `, and was scaled down to ${sizeText(bitmap)}` : '';
    return { bitmap, description: `${found}${scaled}.` };
  } finally {
    URL.revokeObjectURL(url);
  }
}
