// Runs two shaders that agree again, with other values for the uniforms that were guessed.
import type { Assumptions } from './assumptions.js';
import type { BenchEnv } from './env.js';
import { plainName } from './guesses/names.js';
import { loneCounts, otherValues, type Values } from './other-values.js';
import { compareOutputs, downloadOutputs, type Outputs } from './outputs.js';
import { encodeSteps } from './stopwatch.js';
import { submit, type Trial } from './trial.js';
import { packFields } from './workload.js';

async function runWith(env: BenchEnv, { workload, job }: Trial, values: Values): Promise<Outputs> {
  const setUniforms = (changed: Values): void => {
    for (const uniform of workload.uniforms) {
      const fields = uniform.fields.map((field) => {
        const other = changed.get(plainName(field.path));
        return other?.numbers.length === field.count ? { ...field, numbers: other.numbers } : field;
      });
      env.device.queue.writeBuffer(uniform.buffer, 0, packFields(uniform, fields));
    }
  };
  setUniforms(values);
  await submit(env, (encoder) => {
    job.prepare!(encoder);
    encodeSteps(encoder, job.steps);
  });
  setUniforms(new Map());
  return downloadOutputs(workload.data);
}

/** Gives a warning, if the two differ under other values. */
export async function secondOpinion(
  env: BenchEnv,
  assumed: readonly Assumptions[],
  trials: readonly Trial[],
): Promise<string | undefined> {
  const users = trials.map(({ workload }, shader) => ({
    fields: workload.uniforms.flatMap(({ fields }) => fields),
    facts: assumed[shader].facts,
  }));
  for (const values of otherValues(users)) {
    const first = await runWith(env, trials[0], values);
    const against = async (trial: Trial) =>
      compareOutputs(first, await runWith(env, trial, values), env);
    const { matches, detail } = await against(trials[1]);
    // Values under which the first shader does not even repeat are ones that it was not written for.
    if (matches !== false || !(await against(trials[0])).matches) continue;
    const settings = [...values.values()].map(({ path, numbers }) =>
      env.spell.uniform(path, `${numbers}`),
    );
    return `The outputs agree for the uniforms that were guessed, but not for others: ${detail}. See it with ${settings.join(' ')}.`;
  }
  const [path] = loneCounts(users);
  return (
    path &&
    `${path} was guessed as 1, which cannot show a fault in going from one to the next. Settle it with ${env.spell.uniform(path)}.`
  );
}
