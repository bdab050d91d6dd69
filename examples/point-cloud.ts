// A depth image to rows (x, y, z, 1), for the valid pixels only and in pixel order. The points are
// computed as they are compacted, so the full table never exists.
import type { Context, Expr } from 'lanework';

/** A pinhole model: focal lengths and principal point in pixels, and the depth image's scale. */
export type Camera = { fx: number; fy: number; u0: number; v0: number; unitsPerMetre: number };

export function pointCloud(cx: Context, depth: Expr, mask: Expr, camera: Camera): Expr {
  const [height, width] = depth.shape as number[];
  const z = depth.div(camera.unitsPerMetre);
  const points = cx.formula('stack([(u - u0) * z / fx, (v - v0) * z / fy, z, 1], axis=-1)', {
    ...camera,
    u: cx.arange(width),
    v: cx.arange(height).reshape([height, 1]),
    z,
  });
  return points.compact(mask.ne(0).and(depth.gt(0)));
}

export async function demo(cx: Context) {
  const depth = cx.tensor(Uint16Array.of(1000, 0, 3000, 2000), [2, 2]);
  const mask = cx.tensor(Uint8Array.of(1, 1, 0, 1), [2, 2]);
  const camera = { fx: 2, fy: 2, u0: 0.5, v0: 0.5, unitsPerMetre: 1000 };
  return { points: await pointCloud(cx, depth, mask, camera).read() };
}
