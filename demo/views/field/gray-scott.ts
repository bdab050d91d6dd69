import type { Context, Expr, Tensor } from 'lanework';
import { fullLevel, type Field } from './field.js';

export function grayScott(cx: Context, { u, v, feed, kill }: Field, colormap: Tensor) {
  const around = (a: Expr, axis: number) => a.roll(1, { axis }).add(a.roll(-1, { axis }));
  const laplacian = (a: Expr) => around(a, 0).add(around(a, 1)).sub(a.mul(4));
  const { nextU, nextV } = cx.formulas(
    `used = u * v * v
     nextU = u + 0.2 * laplacian(u) - used + feed * (1 - u)
     nextV = v + 0.1 * laplacian(v) + used - (feed + kill) * v`,
    { u, v, feed, kill, laplacian },
  );
  const update = [
    [u, nextU],
    [v, nextV],
  ] as const;
  return {
    nextV,
    step: () => cx.assign(update),
    disturb: (touched: Expr) => v.assign(touched.where(0.5, v)),
    draw: (canvas: HTMLCanvasElement) => v.draw(canvas, { colormap, range: [0, fullLevel] }),
  };
}
