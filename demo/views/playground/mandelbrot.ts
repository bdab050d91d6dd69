import type { Context, Expr, Operand } from 'lanework';

/**
 * The escape time of each point `x + iy`, or NaN where it has not escaped in `times` rounds. The time
 * has a fraction, from how far the orbit overshot, so that the picture has no bands.
 */
export function mandelbrot(cx: Context, x: Operand, y: Operand, times: Operand): Expr {
  const last = cx.loop(
    { re: 0, im: 0, count: 0 },
    (s) => ({
      re: cx.formula('re * re - im * im + x', { ...s, x }),
      im: cx.formula('2 * re * im + y', { ...s, y }),
      count: s.count.add(1),
    }),
    { times, while: (s) => cx.formula('re * re + im * im < 256', s) },
  );
  return cx.formula(
    'r2 = re * re + im * im; where(r2 < 256, nan, count + 4 - log2(log2(r2)))',
    last,
  );
}
