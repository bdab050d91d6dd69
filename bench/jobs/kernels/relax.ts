// One evaluation of the rate in examples/relax.ts: two products fused with elementwise work.
import { defineJob, type Problem, type Work } from '../job.js';
import { community, type FloatType } from '../support/community.js';
import { fromFormula } from '../support/formula.js';
import { filling } from '../support/runners.js';

const patches = 30;
const sizes = { full: 700, test: 37 };

const work = (species: number): Work => ({
  flops: species * patches * (2 * species + 2 * patches + 5),
});

function rate(dtype: FloatType, species: number): Problem {
  const { inputs, rateLoop } = community(dtype, species, patches);
  return {
    ...fromFormula('B * (R - I @ B) + B @ D - B * 0.1', inputs),
    tolerance: dtype === 'float32' ? 1e-5 : 1e-12,
    loop() {
      const out = inputs.B.data.slice();
      return filling([out], () => rateLoop(inputs.B.data, out));
    },
  };
}

export const relax = [
  defineJob({
    name: 'relax',
    sizes,
    work,
    measurements: {
      race: { overFastest: { cpu: 1.6, gpu: 1.1 }, withFlags: {} },
      native: { withFlags: 1 },
      threads: { size: sizes.full, slowdown: 1.5 },
    },
    create: (species: number) => rate('float32', species),
  }),
  defineJob({
    name: 'relax/float64',
    sizes,
    cpuOnly: true,
    work,
    measurements: { native: { timesNumpy: 1.5, withFlags: 1.4 } },
    create: (species: number) => rate('float64', species),
  }),
];
