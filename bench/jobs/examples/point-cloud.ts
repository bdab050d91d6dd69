import { type Camera, pointCloud as example } from '../../../examples/point-cloud.js';
import { defineJob, type Problem } from '../job.js';
import { bytes, fillUniform } from '../support/random.js';
import { computing, returning } from '../support/runners.js';

function loop(
  depth: Uint16Array,
  mask: Uint8Array,
  width: number,
  camera: Camera,
  out: Float32Array,
) {
  const { fx, fy, u0, v0, unitsPerMetre } = camera;
  let end = 0;
  for (let v = 0, i = 0; i < depth.length; v++) {
    for (let u = 0; u < width; u++, i++) {
      if (mask[i] === 0 || depth[i] === 0) continue;
      const z = depth[i] / unitsPerMetre;
      out[end++] = ((u - u0) * z) / fx;
      out[end++] = ((v - v0) * z) / fy;
      out[end++] = z;
      out[end++] = 1;
    }
  }
  return out.subarray(0, end);
}

function create([height, width]: [number, number]): Problem {
  const camera = {
    fx: 525,
    fy: 520,
    u0: width / 2 - 0.5,
    v0: height / 2 - 0.5,
    unitsPerMetre: 1000,
  };
  const depth = fillUniform(new Uint16Array(height * width), 1, 0, 5000);
  const mask = bytes(height * width, 2).map((value) => (value < 128 ? 0 : 255));
  return {
    tolerance: 1e-5,
    loop() {
      const out = new Float32Array(4 * depth.length);
      return returning(() => [loop(depth, mask, width, camera, out)]);
    },
    lanework(cx) {
      const shape = [height, width];
      return computing(cx, example(cx, cx.tensor(depth, shape), cx.tensor(mask, shape), camera));
    },
  };
}

export const pointCloud = defineJob({
  name: 'point-cloud',
  sizes: { full: [700, 1200], test: [211, 333] },
  measurements: { workloads: { speedUp: 3 }, firstRun: { share: 0.5 } },
  create,
});
