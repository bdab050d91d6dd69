// Projects points onto the directions in which they vary most. The points are centred as the two
// products load them, so no centred copy is stored.
import type { Context, Expr } from 'lanework';
import { eigh } from 'lanework/linalg';

/** Takes [n, d], and gives [n, components]. The sign of each component is arbitrary. */
export function pca(points: Expr, components: number): Expr {
  const centred = points.sub(points.mean({ axis: 0 }));
  const { vectors } = eigh(centred.T.matmul(centred));
  return centred.matmul(vectors.flip({ axis: 1 }).slice([], [0, components]));
}

export async function demo(cx: Context) {
  const onALine = cx.tensor([1, 1, 4, 5, 7, 9], [3, 2]);
  return { fromTheMiddle: await pca(onALine, 1).abs().read() };
}
