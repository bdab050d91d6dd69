// A uniform of 1 hides a factor that an edit has dropped, and a switch hides its other branch. So two
// shaders that agree are run again, with other values for the uniforms that were guessed blindly.
import type { Assumptions } from './assumptions.js';
import type { BenchEnv } from './env.js';
import { named, overlaps } from './flow/origins.js';
import { plainName } from './guesses/names.js';
import { compareOutputs, downloadOutputs, type Outputs } from './outputs.js';
import { encodeSteps } from './stopwatch.js';
import { submit, type Trial } from './trial.js';
import { packFields, type FilledField } from './workload.js';

/** By the uniform's plain name, which the two shaders have in common. */
type Values = ReadonlyMap<string, { path: string; numbers: number[] }>;

/** For the integers, in turn. The floats are all different, and between a half and 1. */
const otherIntegers = [0, 2];
const otherFloat = (index: number): number => (50 + (((index + 1) * 19) % 49)) / 100;

const isPadding = /^(pad|unused|reserved)/;

/** One that helps to end a loop stays as it is, since another value may never end it. */
function freeFields(assumed: readonly Assumptions[], trials: readonly Trial[]): FilledField[] {
  const inLoops = assumed.flatMap(({ facts }) =>
    [...facts.loops.values()].flatMap(({ exit }) => named(exit, 'uniform')),
  );
  const all = trials.flatMap(({ workload }) => workload.uniforms.flatMap(({ fields }) => fields));
  const isFixed = ({ path, source }: FilledField): boolean =>
    source !== 'blind guess' || inLoops.some((each) => overlaps(each, path));
  const fixed = new Set(all.filter(isFixed).map(({ path }) => plainName(path)));
  const byName = new Map(all.map((field) => [plainName(field.path), field]));
  return [...byName].flatMap(([name, field]) =>
    fixed.has(name) || isPadding.test(name) ? [] : field,
  );
}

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
  const fields = freeFields(assumed, trials);
  const integers = fields.some(({ isInteger }) => isInteger) ? otherIntegers : [1];
  for (const integer of fields.length > 0 ? integers : []) {
    let floats = 0;
    const values: Values = new Map(
      fields.map(({ path, numbers, isInteger }) => [
        plainName(path),
        { path, numbers: numbers.map(() => (isInteger ? integer : otherFloat(floats++))) },
      ]),
    );
    const first = await runWith(env, trials[0], values);
    const { matches, detail } = compareOutputs(
      first,
      await runWith(env, trials[1], values),
      env.settings,
      true,
    );
    if (matches !== false) continue;
    const settings = [...values.values()].map(({ path, numbers }) =>
      env.spell.uniform(path, `${numbers}`),
    );
    return `The outputs agree where the uniforms that were not given are 1, but not for other values: ${detail}. See it with ${settings.join(' ')}.`;
  }
  return undefined;
}
