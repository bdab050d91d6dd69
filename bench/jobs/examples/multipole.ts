import { multipole as example } from '../../../examples/multipole.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { filling, updating } from '../support/runners.js';

function polynomial(x: number, y: number, u: number, v: number, r: number): number {
  const xx = x * x;
  const yy = y * y;
  const second = 2 * x * v - 2 * y * u + 3 * x * y * u * v;
  const third = 4 * xx * u - 4 * yy * v + 8 * x * y * v;
  const fourth = 6 * yy * y * v * v - 6 * xx * x * u * u - 12 * xx * y * u * v;
  const fifth = 24 * xx * xx * u - 24 * yy * yy * v;
  return r * (u + r * (second + r * (third + r * (fourth + r * fifth))));
}

function loop([x, y, u, v]: Float32Array[], f: Float32Array, g: Float32Array): void {
  for (let i = 0; i < x.length; i++) {
    const r = 1 / (x[i] * x[i] + y[i] * y[i]);
    f[i] = polynomial(x[i], y[i], u[i], v[i], r);
    g[i] = polynomial(y[i], x[i], v[i], u[i], r);
  }
}

function create(n: number): Problem {
  const inputs = [uniform(n, 1, 1, 3), uniform(n, 2, 1, 3), uniform(n, 3, -1), uniform(n, 4, -1)];
  return {
    tolerance: 1e-5,
    loop() {
      const [f, g] = [new Float32Array(n), new Float32Array(n)];
      return filling([f, g], () => loop(inputs, f, g));
    },
    lanework(cx) {
      const [x, y, u, v] = inputs.map((data) => cx.tensor(data));
      const [f, g] = example(cx, x, y, u, v);
      const [along, across] = [cx.zeros([n]), cx.zeros([n])];
      return updating(cx, [along, across], () =>
        cx.assign([
          [along, f],
          [across, g],
        ]),
      );
    },
  };
}

export const multipole = defineJob({
  name: 'multipole',
  sizes: { full: 2 ** 20, test: 100_003 },
  measurements: { workloads: { speedUp: 2 }, firstRun: { share: 0.5 } },
  create,
});
