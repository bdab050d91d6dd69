import { accelerations } from '../../../examples/n-body.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

const softening = 0.05;

function loop(p: Float32Array, m: Float32Array, out: Float32Array): void {
  for (let i = 0; i < m.length; i++) {
    const [x, y, z] = [p[3 * i], p[3 * i + 1], p[3 * i + 2]];
    let ax = 0;
    let ay = 0;
    let az = 0;
    for (let j = 0; j < m.length; j++) {
      const dx = p[3 * j] - x;
      const dy = p[3 * j + 1] - y;
      const dz = p[3 * j + 2] - z;
      const r2 = dx * dx + dy * dy + dz * dz + softening * softening;
      const pull = m[j] / (r2 * Math.sqrt(r2));
      ax += dx * pull;
      ay += dy * pull;
      az += dz * pull;
    }
    out[3 * i] = ax;
    out[3 * i + 1] = ay;
    out[3 * i + 2] = az;
  }
}

function create(n: number): Problem {
  const [p, m] = [uniform(3 * n, 1, -1), uniform(n, 2, 0, 2 / n)];
  return {
    tolerance: 1e-5,
    loop() {
      const out = new Float32Array(3 * n);
      return filling([out], () => loop(p, m, out));
    },
    lanework: (cx) =>
      assigning(cx, accelerations(cx, cx.tensor(p, [n, 3]), cx.tensor(m), softening)),
  };
}

export const nBody = defineJob({
  name: 'n-body',
  sizes: { full: 8192, test: 301 },
  measurements: { workloads: { speedUp: 6 }, memory: { peakMb: 10, backends: ['cpu'] } },
  create,
});
