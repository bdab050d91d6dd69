import { relaxStep } from '../../../examples/relax.js';
import { defineJob, type Problem } from '../job.js';
import { community, type FloatType } from '../support/community.js';
import { filling, updating } from '../support/runners.js';

const dt = 0.01;

type RelaxSize = [species: number, patches: number, steps: number];

function create(dtype: FloatType, [species, patches, steps]: RelaxSize): Problem {
  const { inputs, rateLoop } = community(dtype, species, patches);
  return {
    tolerance: dtype === 'float32' ? 1e-4 : 1e-12,
    loop() {
      const B = inputs.B.data.slice();
      const rate = B.slice();
      return filling([B], () => {
        for (let step = 0; step < steps; step++) {
          rateLoop(B, rate);
          for (let i = 0; i < B.length; i++) B[i] += dt * rate[i];
        }
      });
    },
    lanework(cx) {
      const [B, R, I, D] = [inputs.B, inputs.R, inputs.I, inputs.D].map(({ data, shape }) =>
        cx.tensor(data, shape),
      );
      const next = relaxStep(cx, { B, R, I, D }, dt);
      return updating(cx, [B], () => {
        for (let step = 0; step < steps; step++) B.assign(next);
      });
    },
  };
}

export const relaxSteps = [
  defineJob({
    name: 'relax/float32',
    sizes: { full: [700, 30, 4], test: [37, 7, 1000] },
    measurements: { workloads: { speedUp: 10 }, firstRun: { share: 0.5 } },
    create: (size: RelaxSize) => create('float32', size),
  }),
  defineJob({
    name: 'relax/float64',
    id: 'examples/relax/float64',
    cpuOnly: true,
    sizes: { full: [700, 30, 4], test: [37, 7, 2000] },
    measurements: { workloads: { speedUp: 10 } },
    create: (size: RelaxSize) => create('float64', size),
  }),
];
