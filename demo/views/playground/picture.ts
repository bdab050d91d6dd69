import type { Context, Expr, Operand, Tensor } from 'lanework';
import { createColormap } from '../../ui/colour.js';
import { mandelbrot } from './mandelbrot.js';

export const side = 384;
const maxSide = 2048;

export interface Picture {
  /** The user's formula, and the tensor that holds its values. */
  formula: Expr;
  values: Tensor;
  extremes: Expr[];
  paint(canvas: HTMLCanvasElement): Promise<void>;
}

/** Makes a function from the text of a formula to the expressions that draw it. */
export function createPictureBuilder(cx: Context, t: Tensor): (text: string) => Picture {
  const colormap = createColormap(cx);
  const axis = cx.formula('(2 * arange(side) + 1) / side - 1', { side });
  const x = axis.broadcastTo([side, side]);
  const y = x.T.neg();
  const functions = {
    mandelbrot: (re: Operand, im: Operand, { times = 256 } = {}) => mandelbrot(cx, re, im, times),
  };

  return (text) => {
    const formula = cx.formula(text, { ...functions, x, y, r: x.hypot(y), t });
    const shape = imageShape(formula.shape);
    const values = cx.zeros(shape);
    const finite = values.isfinite().where(values, NaN);
    const [low, high] = [finite.nanmin(), finite.nanmax()];
    const levels = high.gt(low).where(values.sub(low).div(high.sub(low)), 0.5);
    const paint = (canvas: HTMLCanvasElement) =>
      shape.length === 3 ? values.draw(canvas) : levels.draw(canvas, { colormap });
    return { formula, values, extremes: [low, high], paint };
  };
}

/** Numbers and vectors fill one row. */
function imageShape(shape: readonly (number | null)[]): number[] {
  const padded = shape.length < 2 ? [1, 1, ...shape].slice(-2) : shape;
  const drawable = padded.length === 2 || (padded.length === 3 && padded[2] === 3);
  if (drawable && padded.every((size) => size && size <= maxSide)) return padded as number[];
  throw new Error(
    `The result has shape [${shape.map((size) => size ?? '?').join(', ')}]. A picture needs ` +
      `[height, width], or [height, width, 3] for colour, with fixed sides from 1 to ${maxSide}.`,
  );
}
