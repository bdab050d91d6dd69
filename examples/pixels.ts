// Everyday work on uint8 images, which stay one byte per channel on both back ends.
import type { Context, Expr, Tensor } from 'lanework';

export const threshold = (image: Expr, level: number): Expr =>
  image.gt(level).where(255, 0).astype('uint8');

export const difference = (a: Expr, b: Expr): Expr => a.xor(b);

/** RGB to BGR. This is safe even though the right side is a view of the target. */
export function swapChannels(image: Tensor): void {
  image.assign(image.flip({ axis: -1 }));
}

/** NumPy's `B[B > 0] += 1`, so 255 wraps to 0. */
export function incrementNonzero(image: Tensor): void {
  image.assign(image.add(image.gt(0)));
}

export async function demo(cx: Context) {
  const image = cx.tensor(Uint8Array.of(200, 100, 0, 0, 50, 255), [1, 2, 3]);
  const bright = await threshold(image, 127).read();
  swapChannels(image);
  incrementNonzero(image);
  return { bright, image: await image.read() };
}
