import { swing } from '../../../examples/pendulums.js';
import { defineJob, type Problem } from '../job.js';
import { uniform } from '../support/random.js';
import { filling, updating } from '../support/runners.js';

const dt = 0.01;
const steps = 300;

/** Steps are outermost, so that the processor overlaps the sines of different pendulums. */
function loop(angle: Float32Array, speed: Float32Array): void {
  for (let step = 0; step < steps; step++) {
    for (let i = 0; i < angle.length; i++) {
      speed[i] -= Math.sin(angle[i]) * dt;
      angle[i] += speed[i] * dt;
    }
  }
}

function create(n: number): Problem {
  // None comes near the top, where the least difference would grow.
  const [angles, speeds] = [uniform(n, 1, -2, 2), uniform(n, 2, -0.5, 0.5)];
  return {
    // Each step may round an angle near 2 the other way.
    tolerance: steps * 2 ** -23,
    loop() {
      const [angle, speed] = [angles.slice(), speeds.slice()];
      return filling([angle, speed], () => loop(angle, speed));
    },
    lanework(cx) {
      const [angle, speed] = [cx.tensor(angles), cx.tensor(speeds)];
      const next = swing(cx, { angle, speed }, dt, steps);
      return updating(cx, [angle, speed], () =>
        cx.assign([
          [angle, next.angle],
          [speed, next.speed],
        ]),
      );
    },
  };
}

export const pendulums = defineJob({
  name: 'pendulums',
  sizes: { full: 32_768, test: 301 },
  measurements: { workloads: { speedUp: 20 } },
  create,
});
