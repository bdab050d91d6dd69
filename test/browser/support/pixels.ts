import { decode } from 'fast-png';
import type { Locator } from 'playwright-core';

export type Rgb = number[];

/** What an element shows on the screen, whichever API drew it. */
export async function pixelsOf(element: Locator) {
  const { width, height, channels, data } = decode(await element.screenshot());
  const at = (x: number, y: number): Rgb => {
    const start = (Math.floor(y) * width + Math.floor(x)) * channels;
    return [...data.subarray(start, start + 3)];
  };
  function where(matches: (rgb: Rgb) => boolean): [number, number][] {
    const places: [number, number][] = [];
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) if (matches(at(x, y))) places.push([x, y]);
    }
    return places;
  }
  return { width, height, at, where };
}

export const isLit = (rgb: Rgb): boolean => Math.max(...rgb) > 100;

export const colourGap = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Math.max(...[0, 1, 2].map((channel) => Math.abs(a[channel] - b[channel])));

/** A canvas's own pixels in rows, before the page stretches them. */
export async function canvasPixels(canvas: Locator) {
  const url = await canvas.evaluate((element: HTMLCanvasElement) => element.toDataURL());
  const { width, height, channels, data } = decode(Buffer.from(url.split(',')[1], 'base64'));
  const pixels: Rgb[] = Array.from({ length: width * height }, (_, i) => [
    ...data.subarray(i * channels, i * channels + 3),
  ]);
  return { width, height, pixels };
}
