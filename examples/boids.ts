// Birds that steer by their neighbours. They are sorted by cell, and each then loops over the birds
// in the nine cells around it, however many those hold.
import type { Context, Expr } from 'lanework';

/** Positions are from 0 to below the grid's side. A bird sees as far as a cell is wide, which is 1. */
export type Flock = { x: Expr; y: Expr; vx: Expr; vy: Expr };

/** A bird matches its neighbours' velocity, and is drawn to far ones and pushed from near ones. */
const neighbour = `
  dx = x[j] - x; dy = y[j] - y
  w = maximum(1 - dx * dx - dy * dy, 0)
  pull = 1 - 2 * w
  ax += w * (pull * dx + vx[j] - vx)
  ay += w * (pull * dy + vy[j] - vy)
  weight += w`;

/** Each bird's acceleration, as `[n, 2]`. */
export function steering(cx: Context, flock: Flock, side: number): Expr {
  // A border of empty cells gives every bird nine.
  const width = side + 2;
  const cells = cx.formula('(int32(y) + 1) * width + int32(x) + 1', { ...flock, width });
  const counts = cells.bincount({ length: width * width });
  const starts = counts.cumsum({ exclusive: true });
  const order = cells.argsort();
  const [home, x, y, vx, vy] = [cells, flock.x, flock.y, flock.vx, flock.vy].map((a) =>
    a.take(order),
  );

  const sums = cx.loop(
    { ax: 0, ay: 0, weight: 0 },
    (soFar, k) => {
      const cell = cx.formula('home + (k // 3 - 1) * width + k % 3 - 1', { home, k, width });
      const first = starts.take(cell);
      return cx.loop(
        soFar,
        (s, i) => {
          const { ax, ay, weight } = cx.formulas(neighbour, {
            ...s,
            x,
            y,
            vx,
            vy,
            j: first.add(i),
          });
          return { ax, ay, weight };
        },
        { times: counts.take(cell) },
      );
    },
    { times: 9 },
  );
  // Each bird counts itself, so no weight is zero. The scatter undoes the sort.
  return cx.formula('a = stack([ax / weight, ay / weight], axis=1); scatter(a, order, a)', {
    ...sums,
    order,
  });
}

export async function demo(cx: Context) {
  const x = cx.tensor([1.25, 3.5, 0.75]);
  const y = cx.tensor([0.5, 3.5, 0.5]);
  const vx = cx.zeros([3]);
  const vy = cx.tensor([7, 1, 0]);
  return { steering: await steering(cx, { x, y, vx, vy }, 4).read() };
}
