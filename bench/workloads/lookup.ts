import { remapped } from '../../examples/lookup.js';
import { filling, type Problem, updating } from '../harness/problem.js';
import { uniform } from '../harness/random.js';
import { lookupLoop } from '../problems/loops.js';

export function lookup(): Problem {
  const data = uniform(16 * 3 * 50 * 100, 1, 0, 1000);
  // Entries of 1 and more keep x positive, however often it is remapped.
  const entries = uniform(100, 2, 1, 200);
  return {
    tolerance: 1e-6,
    loop() {
      const x = data.slice();
      return filling([x], () => lookupLoop(entries, x, x));
    },
    lanework(cx) {
      const x = cx.tensor(data, [16, 3, 50, 100]);
      const step = remapped(x, cx.tensor(entries));
      return updating(cx, [x], () => x.assign(step));
    },
  };
}
