import type { Context, Expr, Tensor } from 'lanework';
import type { Span } from '../../ui/controls.js';
import { sceneDepth, sceneShape } from './scene.js';
import type { DepthImage } from './upload.js';

/** Where the depths come from: the animated scene, or the user's image. */
export interface Source {
  depth: Tensor;
  /** The least and greatest depth, in millimetres. */
  extent: Span;
  advanceTo(seconds: number): void;
  dispose(): void;
}

export function animatedSource(cx: Context): Source {
  const depth = cx.zeros(sceneShape, 'uint16');
  const time = cx.tensor(0);
  const scene: Expr = sceneDepth(cx, time);
  return {
    depth,
    extent: [2300, 5500],
    advanceTo(seconds) {
      time.assign(seconds);
      depth.assign(scene);
    },
    dispose: () => [depth, time].forEach((tensor) => tensor.dispose()),
  };
}

export async function imageSource(cx: Context, { data, shape }: DepthImage): Promise<Source> {
  const depth = cx.tensor(data, shape);
  const [[least], [greatest]] = await cx.read([depth.gt(0).where(depth, 65535).min(), depth.max()]);
  return {
    depth,
    // Whole steps of the slider, and at least one.
    extent: [Math.floor(least / 10) * 10, Math.floor(greatest / 10) * 10 + 10],
    advanceTo() {},
    dispose: () => depth.dispose(),
  };
}
