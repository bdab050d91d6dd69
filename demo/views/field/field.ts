// The live field's tensors, and the shapes that are drawn in it.
import type { Context, Expr, Tensor } from 'lanework';

export const [width, height] = [400, 250];
/** In cells. */
export const brushRadius = 5;
/** The level of v that gets the lightest colour. */
export const fullLevel = 0.45;

export const presets = {
  Coral: { feed: 0.0545, kill: 0.062 },
  Maze: { feed: 0.029, kill: 0.057 },
  Cells: { feed: 0.03, kill: 0.062 },
  Waves: { feed: 0.016, kill: 0.048 },
};

export type Field = Record<'u' | 'v' | 'feed' | 'kill', Tensor>;

export function createField(cx: Context): Field {
  const [u, v] = [cx.zeros([height, width]), cx.zeros([height, width])];
  return { u, v, feed: cx.tensor(0), kill: cx.tensor(0) };
}

const cellCentres = (cx: Context) =>
  cx.formulas('x = arange(width) + 0.5; y = arange(height)[:, None] + 0.5', { width, height });

/** The cells under a stroke, which is `[x0, y0, x1, y1]` from 0 to 1 across and down. */
export function cellsUnder(cx: Context, stroke: Expr): Expr {
  return cx.formula(
    `x0, y0, x1, y1 = stroke * [width, height, width, height]
     dx = x1 - x0; dy = y1 - y0
     along = clip(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy + 1e-6), 0, 1)
     hypot(x - x0 - along * dx, y - y0 - along * dy) < brushRadius`,
    { ...cellCentres(cx), stroke, width, height, brushRadius },
  );
}

/** The cells that are disturbed at the start: two rings with petals, about the centre. */
export function seedCells(cx: Context): Expr {
  return cx.formula(
    `dx = x - width / 2; dy = y - height / 2
     r = hypot(dx, dy) / (1 + 0.2 * cos(7 * atan2(dy, dx)))
     abs(r - 30) < 3 | abs(r - 80) < 3`,
    { ...cellCentres(cx), width, height },
  );
}
