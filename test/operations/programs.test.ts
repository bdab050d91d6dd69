import { test } from 'vitest';
import { asFormula, asMethod, Spelt } from '../oracle/calls.js';
import { expectData, expectResult, expectType, mapArrays, upload } from '../oracle/compare.js';
import { range } from '../oracle/plain.js';
import { astype } from '../oracle/promotion.js';
import { dtypesOn, Random, runs, seed } from '../oracle/sampling.js';
import { broadcastTo } from '../oracle/views.js';
import { onEachPlanner } from '../support/contexts.js';
import { Program, type Step } from './programs.js';

function listing(steps: Step[]) {
  const nameOf = (value) => new Spelt(`v${steps.findIndex((step) => step.value === value)}`);
  return steps.map(({ value, name, args }) =>
    name ? asFormula(name, mapArrays(args, nameOf)) : `input(${value.data.slice(0, 12)})`,
  );
}

function build(cx, steps: Step[], asText) {
  const built = new Map();
  const texts = listing(steps);
  steps.forEach(({ value, name, args }, i) => {
    const bindings = Object.fromEntries([...built.values()].map((expr, j) => [`v${j}`, expr]));
    if (!name) built.set(value, upload(cx, value));
    else if (asText) built.set(value, cx.formula(texts[i], bindings));
    else
      built.set(
        value,
        asMethod(
          cx,
          name,
          mapArrays(args, (operand) => built.get(operand)),
        ),
      );
    expectType(built.get(value), value, `v${i}`);
  });
  return built;
}

/** Assigns each output to an input that it broadcasts to, all at once, and compares every input. */
async function expectAssigns(cx, built, inputs, outputs) {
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
      `v${[...built.keys()].indexOf(input)} after the assign`,
    );
  }
}

async function check(cx, random, dtypes) {
  const { steps } = new Program(random, dtypes, random.integer(2, 9));
  const results = steps.filter((step) => step.name && step.kind !== 'inexact');
  const outputs = results.filter((step) => step === results.at(-1) || random.chance(0.2)).reverse();
  const inputs = steps.filter((step) => !step.name).map((step) => step.value);
  const assigns = random.chance(0.35);
  let built;
  try {
    built = build(cx, steps, random.chance(0.3));
    if (assigns) await expectAssigns(cx, built, inputs, outputs);
    const read = assigns ? [] : await cx.read(outputs.map(({ value }) => built.get(value)));
    read.forEach((data, i) =>
      expectData(data, outputs[i].value, {}, `v${steps.indexOf(outputs[i])}`),
    );
  } catch (error) {
    const lines = listing(steps).map(
      (text, i) => `v${i}: ${steps[i].value.dtype}[${steps[i].value.shape}] = ${text}`,
    );
    const wanted = outputs.map((step) => `v${steps.indexOf(step)}`);
    error.message += `\n${lines.join('\n')}\n${assigns ? 'assign' : 'read'} ${wanted}`;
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
    return check(get(), random, random.pick(mixes));
  });
});
