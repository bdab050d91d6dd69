// Area and centroid of each label of an image. Every pixel adds (1, row, column) to its label's
// row of sums; no update is lost, however many pixels share a label.
import type { Context, Expr } from 'lanework';

export async function measureRegions(cx: Context, labels: Expr, count: number) {
  const [height, width] = labels.shape as number[];
  const moments = cx.stack([1, cx.arange(height).reshape([height, 1]), cx.arange(width)], {
    axis: -1,
  });
  const zeros = cx.zeros([count, 3]);
  const sums = zeros.scatter(labels, moments, { op: 'add' });
  const [area, centroid] = await cx.read([
    sums.slice(':, 0'),
    cx.formula('sums[:, 1:] / sums[:, :1]', { sums }),
  ]);
  zeros.dispose();
  return { area, centroid };
}

export function demo(cx: Context) {
  return measureRegions(cx, cx.tensor(Int32Array.of(0, 0, 1, 0, 0, 1), [2, 3]), 2);
}
