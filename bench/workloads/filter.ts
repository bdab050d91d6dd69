import { negativeCosines } from '../../examples/filter.js';
import { computing, type Problem, returning } from '../harness/problem.js';

function loop(out: Float32Array): Float32Array {
  let count = 0;
  for (let i = 0; i < out.length; i++) {
    const value = Math.cos(i);
    if (value < 0) out[count++] = value;
  }
  return out.subarray(0, count);
}

export const filter = (n: number): Problem => ({
  tolerance: 1e-6,
  loop() {
    const out = new Float32Array(n);
    return returning(() => [loop(out)]);
  },
  lanework: (cx) => computing(cx, negativeCosines(cx, n)),
});
