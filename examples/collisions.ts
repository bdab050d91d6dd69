// Each moving disc's earliest collision and its partner. The n x n table of times is an expression
// that the reduction consumes, so it takes no memory.
import type { Context, Expr } from 'lanework';

export type Discs = { x: Expr; y: Expr; vx: Expr; vy: Expr };

/** A disc that hits nothing gets the time Infinity and the partner -1. */
export function firstCollisions(cx: Context, discs: Discs, diameter: number) {
  const [dx, dy, du, dv] = [discs.x, discs.y, discs.vx, discs.vy].map((a) =>
    cx.formula('a - a[:, None]', { a }),
  );
  const pair = { dx, dy, du, dv, diameter };
  const speed2 = cx.formula('du * du + dv * dv', pair);
  const closing = cx.formula('-(dx * du + dy * dv)', pair);
  // The discriminant, in a form that does not cancel for discs that are far apart.
  const discriminant = cx.formula('speed2 * diameter ** 2 - (dx * dv - dy * du) ** 2', {
    ...pair,
    speed2,
  });
  const times = cx.formula(
    'where(closing > 0 & discriminant > 0, (closing - sqrt(discriminant)) / speed2, inf)',
    {
      closing,
      discriminant,
      speed2,
    },
  );
  const time = times.min({ axis: 1 });
  return { time, partner: time.isfinite().where(times.argmin({ axis: 1 }), -1) };
}

export async function demo(cx: Context) {
  const x = cx.tensor([0, 5, 0]);
  const y = cx.tensor([0, 0, 9]);
  const vx = cx.tensor([1, -1, 0]);
  const vy = cx.tensor([0, 0, 1]);
  const first = firstCollisions(cx, { x, y, vx, vy }, 1);
  const [time, partner] = await cx.read([first.time, first.partner]);
  return { time, partner };
}
