import { expect, test } from 'vitest';
import { expectData, expectResult, expectType, upload } from '../oracle/compare.js';
import { range } from '../oracle/plain.js';
import { astype } from '../oracle/promotion.js';
import { dtypesOn, Random, runs, seed } from '../oracle/sampling.js';
import { broadcastTo } from '../oracle/views.js';
import { onEachPlanner } from '../support/contexts.js';
import { LoopProgram } from './loop-programs.js';
import { listing, play, productOn } from './playback.js';
import { Program, type Step } from './programs.js';

function build(cx, steps: Step[], asText) {
  const inputs = steps.filter((step) => !step.name);
  const built = play(
    steps,
    new Map(inputs.map(({ value }) => [value, upload(cx, value)])),
    productOn(cx, asText),
  );
  steps.forEach(({ value }, i) => expectType(built.get(value), value, `v${i}`));
  return built;
}

/** Assigns each output to an input that it broadcasts to, all at once, and compares every input. */
async function expectAssigns(cx, built, steps: Step[], outputs) {
  const inputs = steps.filter((step) => !step.name).map((step) => step.value);
  const fitsIn = (target, value) =>
    value.shape.length <= target.shape.length &&
    value.shape.every(
      (length, axis) => length === 1 || length === target.shape.at(axis - value.shape.length),
    );
  const sources = new Map();
  for (const { value, kind } of outputs) {
    const target = inputs.find((input) => !kind && !sources.has(input) && fitsIn(input, value));
    if (target) sources.set(target, value);
  }
  cx.assign([...sources].map(([target, value]) => [built.get(target), built.get(value)]));
  for (const input of inputs) {
    const expected = broadcastTo(astype(sources.get(input) ?? input, input.dtype), input.shape);
    await expectResult(
      built.get(input),
      expected,
      {},
      `v${steps.findIndex((step) => step.value === input)} after the assign`,
    );
  }
}

/** `inspect` is given each expression that is a result of a loop. */
async function check(cx, random, { steps }: Program, inspect?) {
  const results = steps.filter((step) => step.name && step.kind !== 'inexact');
  const outputs = results
    .filter((step) => step === results.at(-1) || random.chance(step.loop ? 0.7 : 0.2))
    .reverse();
  const inputs = steps.filter((step) => !step.name).map((step) => step.value);
  const assigns = random.chance(0.35);
  let built;
  try {
    built = build(cx, steps, random.chance(0.3));
    for (const { value, loop } of outputs) if (loop) inspect(built.get(value), loop);
    if (assigns) await expectAssigns(cx, built, steps, outputs);
    const read = assigns ? [] : await cx.read(outputs.map(({ value }) => built.get(value)));
    read.forEach((data, i) =>
      expectData(data, outputs[i].value, {}, `v${steps.indexOf(outputs[i])}`),
    );
  } catch (error) {
    const wanted = outputs.map((step) => `v${steps.indexOf(step)}`);
    error.message += `\n${listing(steps).join('\n')}\n${assigns ? 'assign' : 'read'} ${wanted}`;
    throw error;
  } finally {
    for (const input of inputs) built?.get(input).dispose();
  }
}

onEachPlanner('random programs', (get, backend) => {
  const mixes = [['float32'], ['float32', 'int32'], ['int32', 'uint8', 'bool'], dtypesOn(backend)];
  const seeds = range(runs(backend === 'cpu' ? 200 : 30)).map((i) => seed * 1_000_000 + i);

  test.each(seeds)('program %i agrees with the plain evaluator', (programSeed) => {
    const random = new Random(programSeed);
    const program = new Program(random, random.pick(mixes)).begin(random.integer(2, 9));
    return check(get(), random, program);
  });

  const loopSeeds = range(runs(backend === 'cpu' ? 50 : 3)).map((i) => seed * 1_000_000 + i);
  const lowerings = new Set();

  test.each(loopSeeds)('program %i with loops agrees with the plain evaluator', (programSeed) => {
    const random = new Random(programSeed);
    const program = new LoopProgram(random, random.pick(mixes)).withLoops();
    return check(get(), random, program, (result, { name }) => {
      const { loops } = result.explain();
      if (loops?.length === 1)
        lowerings.add(`${name} ${loops[0].includes('replayed') ? 'replayed' : 'in a kernel'}`);
    });
  });

  // The choice does not depend on the back end, and the GPU has time for only a few programs.
  test.runIf(backend === 'cpu')('the programs with loops reach both lowerings', () => {
    expect([...lowerings].sort()).toEqual([
      'accumulate in a kernel',
      'accumulate replayed',
      'loop in a kernel',
      'loop replayed',
    ]);
  });
});
