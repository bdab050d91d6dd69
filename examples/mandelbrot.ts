// Escape times of the Mandelbrot set, in one kernel. Each point leaves the loop when it escapes.
import type { Context, Expr } from 'lanework';

/** The rounds until the orbit of `x + iy` leaves the disc of radius 2, or `times` if it stays. */
export function escapeTimes(cx: Context, x: Expr, y: Expr, times: number): Expr {
  const { count } = cx.loop(
    { re: 0, im: 0, count: 0 },
    (s) => ({
      re: cx.formula('re * re - im * im + x', { ...s, x }),
      im: cx.formula('2 * re * im + y', { ...s, y }),
      count: s.count.add(1),
    }),
    { times, while: (s) => cx.formula('re * re + im * im < 4', s) },
  );
  return count;
}

export async function demo(cx: Context) {
  const x = cx.tensor([-1, 0, 0.5, 1]);
  const y = cx.tensor([0, 1], [2, 1]);
  return { counts: await escapeTimes(cx, x, y, 50).read() };
}
