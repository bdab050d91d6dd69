import { remapped } from '../../../examples/lookup.js';
import { defineJob, type Problem } from '../job.js';
import { lookupLoop } from '../support/loops.js';
import { uniform } from '../support/random.js';
import { filling, updating } from '../support/runners.js';
import { elementCount } from '../support/shape.js';

function create(shape: number[]): Problem {
  const data = uniform(elementCount(shape), 1, 0, 1000);
  // Entries of 1 and more keep x positive, however often it is remapped.
  const entries = uniform(100, 2, 1, 200);
  return {
    tolerance: 1e-6,
    loop() {
      const x = data.slice();
      return filling([x], () => lookupLoop(entries, x, x));
    },
    lanework(cx) {
      const x = cx.tensor(data, shape);
      const step = remapped(x, cx.tensor(entries));
      return updating(cx, [x], () => x.assign(step));
    },
  };
}

export const lookupInPlace = defineJob({
  name: 'lookup',
  id: 'examples/lookup',
  sizes: { full: [16, 3, 50, 100], test: [16, 3, 50, 100] },
  measurements: { workloads: { speedUp: 2 } },
  create,
});
