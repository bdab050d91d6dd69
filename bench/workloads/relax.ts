import { relaxStep } from '../../examples/relax.js';
import { filling, type Problem, updating } from '../harness/problem.js';
import { community, type FloatType } from '../problems/community.js';

const dt = 0.01;

export function relax(dtype: FloatType, species: number, patches: number, steps: number): Problem {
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
