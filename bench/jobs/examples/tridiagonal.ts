import { solveTridiagonal } from '../../../examples/tridiagonal.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { assigning, filling } from '../support/runners.js';

/** `upper` is scratch for one system's eliminated upper diagonal. */
function loop([a, b, c, d]: Float32Array[], upper: Float32Array, out: Float32Array): void {
  const n = upper.length;
  for (let start = 0; start < out.length; start += n) {
    let lastC = 0;
    let lastD = 0;
    for (let i = 0; i < n; i++) {
      const at = start + i;
      const pivot = b[at] - a[at] * lastC;
      upper[i] = lastC = c[at] / pivot;
      out[at] = lastD = (d[at] - a[at] * lastD) / pivot;
    }
    let x = 0;
    for (let i = n - 1; i >= 0; i--) out[start + i] = x = out[start + i] - upper[i] * x;
  }
}

function create(shape: [systems: number, unknowns: number]): Problem {
  const size = shape[0] * shape[1];
  const systems = [
    uniform(size, 1, -1),
    uniform(size, 2, 3, 4),
    uniform(size, 3, -1),
    uniform(size, 4, -1),
  ];
  return {
    tolerance: 1e-6,
    loop() {
      const [upper, out] = [new Float32Array(shape[1]), new Float32Array(size)];
      return filling([out], () => loop(systems, upper, out));
    },
    lanework(cx) {
      const [a, b, c, d] = systems.map((data) => cx.tensor(data, shape));
      return assigning(cx, solveTridiagonal(cx, { a, b, c, d }));
    },
  };
}

export const tridiagonal = defineJob({
  name: 'tridiagonal',
  sizes: { full: [4096, 256], test: [67, 37] },
  measurements: { workloads: { speedUp: 2 } },
  create,
});
