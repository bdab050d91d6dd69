import type { Cloud } from './cloud.js';

export interface Renderer {
  /** `shading` is the pair of depths, in metres, that get the first and last colour. */
  draw(cloud: Cloud, view: Float32Array<ArrayBuffer>, shading: number[]): Promise<void>;
  dispose(): void;
}

export const background = [11 / 255, 15 / 255, 30 / 255, 1] as const;
