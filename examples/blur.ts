// The edges of a colour image: a Gaussian blur against noise, and then the length of the Sobel gradient.
// Each filter is separable, and `axes` keeps it from mixing the channels.
import type { Context, Expr } from 'lanework';
import { gaussianFilter, sobel } from 'lanework/signal';

/** `image` is [height, width, channels], and is taken to be black past its edges. */
export function edges(image: Expr, sigma: number): Expr {
  const options = { axes: [0, 1], mode: 'constant', output: 'float32' } as const;
  const soft = gaussianFilter(image, sigma, options);
  const [down, across] = [0, 1].map((axis) => sobel(soft, { ...options, axis }));
  return down.mul(down).add(across.mul(across)).sqrt();
}

export async function demo(cx: Context) {
  const step = cx.tensor(Uint8Array.of(0, 0, 0, 10, 10, 10), [1, 6, 1]);
  return { edges: await edges(step, 0).read() };
}
