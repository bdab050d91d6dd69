import { minIndex as example } from '../../../examples/min-index.js';
import { defineJob, type Problem } from '../job.js';
import { argminLoop } from '../support/loops.js';
import { fillUniform, type Floats } from '../support/random.js';
import { fetching, returning } from '../support/runners.js';

function create(data: Floats): Problem {
  fillUniform(data, 1, -1, 1);
  return {
    tolerance: 0,
    loop: () =>
      returning(() => {
        const index = argminLoop(data);
        return [[data[index], index]];
      }),
    lanework(cx) {
      const x = cx.tensor(data);
      return fetching(async () => {
        const { value, index } = await example(cx, x);
        return [[value, index]];
      });
    },
  };
}

export const minIndex = [
  defineJob({
    name: 'min-index/float32',
    sizes: { full: 2 ** 24, test: 300_007 },
    measurements: { workloads: { speedUp: 2 } },
    create: (n: number) => create(new Float32Array(n)),
  }),
  defineJob({
    name: 'min-index/float64',
    cpuOnly: true,
    sizes: { full: 1e8, test: 300_007 },
    measurements: { workloads: { speedUp: 2 } },
    create: (n: number) => create(new Float64Array(n)),
  }),
];
