import { integers, uniform } from './random.js';

/** Row-major points scattered around centres, so that rounding never decides which is nearest. */
export function clusters(n: number, count: number, d: number) {
  const centres = uniform(count * d, 1);
  const points = uniform(n * d, 2, -0.1, 0.1);
  integers(n, 3, count).forEach((home, i) => {
    for (let k = 0; k < d; k++) points[i * d + k] += centres[home * d + k];
  });
  return { points, centres };
}
