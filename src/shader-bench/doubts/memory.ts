// Doubts about a buffer or a texture: it was overrun, little of it was written, or its values are void.
import type { AreaUse } from '../../counters/survey/findings.js';
import { product } from '../../user-shader/launch.js';
import { isSame } from '../../user-shader/tolerance.js';
import type { Data } from '../data.js';
import { named } from '../flow/origins.js';
import { isUnchanged, numbersOf } from '../outputs.js';
import { whole } from '../present/format.js';
import { isIdle } from './control-flow.js';
import { about, little, type Doubt, type Evidence, type Surveyed } from './evidence.js';

/** More than the edge of a stencil. */
const manyStrays = 0.1;
/** Past this many words, an index is a negative number and not a need for more room. */
const maxLengthWanted = 2 ** 28;
/** An output this short may be a flag, such as one for an error, which is rightly left alone. */
const fewElements = 4;
/** Marking some elements with one value is a result. Marking this share of them is none. */
const nearlyAll = 0.9;

export function strayDoubts(evidence: Evidence, data: Data): Doubt[] {
  const { spell } = evidence;
  const { name, area, elements } = data;
  const index = evidence.indexOf(data);
  return evidence.usesOf(data).flatMap(({ pass, use: { strays, lengthWanted } }): Doubt | [] => {
    const launched = product(pass.grid) * product(pass.block);
    // Those that only fill up the last workgroup are no sign of a wrong guess.
    if (strays - (launched - pass.wanted) <= manyStrays * pass.wanted) return [];
    const length = Math.ceil((lengthWanted - area.first) / area.stride);
    const canGrow = data.isRuntimeSized && length > elements && lengthWanted < maxLengthWanted;
    const resize = data.buffer
      ? canGrow
        ? [spell.buffer(name, length)]
        : []
      : [spell.texture(name)];
    const times = length / elements;
    const isLine = pass.grid[1] === 1 && named(index, 'uniform').length === 0;
    const each = isLine && Number.isInteger(times) && times > 1 ? [times] : undefined;
    const inputs = evidence.realInputs(index);
    const byGrid =
      inputs.length > 0 ? [] : [...evidence.gridWays(pass, each), `another ${spell.size}`];
    return {
      key: `strays ${name}`,
      what: `${about(pass)}${whole(Math.min(strays, launched))} of ${whole(launched)} invocations went out of range in ${name}, which has ${whole(elements)} elements`,
      suspects: evidence.fieldsAt(named(index, 'uniform')),
      ways: [...inputs, ...resize, ...byGrid],
    };
  });
}

/** A reduction writes little too. But it reads an input in full, and each workgroup adds its part. */
function isReduction(evidence: Evidence, data: Data, pass: Surveyed, use: AreaUse): boolean {
  const { elementsWritten, elementsSpanned, overwrites, written } = use;
  const isReadInFull = (input: Data): boolean =>
    input !== data &&
    evidence
      .usesOf(input)
      .some((each) => each.use.read >= Math.max(little * input.elements, 2 * written));
  const isCollapsed = elementsWritten === 1 && named(evidence.indexOf(data), 'uniform').length > 0;
  return (
    elementsWritten >= Math.max(1, little * elementsSpanned) &&
    overwrites <= written &&
    pass.findings.writers >= little &&
    !isCollapsed &&
    evidence.trial.workload.data.some(isReadInFull)
  );
}

export function unwrittenDoubts(evidence: Evidence, data: Data): Doubt[] {
  const { spell, facts, env, assumed } = evidence;
  const { name, elements } = data;
  const [most] = evidence
    .usesOf(data)
    .sort((a, b) => b.use.elementsWritten - a.use.elementsWritten);
  if (!most || !facts.written.has(name) || elements <= fewElements) return [];
  const { pass, use } = most;
  const { elementsWritten: written, elementsSpanned: spanned } = use;
  const isAlwaysWritten = !data.reads && !facts.conditional.has(name);
  if (written >= (isAlwaysWritten ? 1 - little : little) * elements) return [];

  const what = `${about(pass)}${whole(written)} of the ${whole(elements)} elements of ${name} ${written === 1 ? 'was' : 'were'} written`;
  const shorten =
    data.isRuntimeSized && written > 0 && spanned < elements ? [spell.buffer(name, spanned)] : [];
  if (isReduction(evidence, data, pass, use)) {
    for (const way of shorten) {
      env.notes.add(
        `${assumed.loaded.label}: ${what}, as by a reduction. ${way} would leave out the rest.`,
      );
    }
    return [];
  }
  const key = `written ${name}`;
  if (written === 0 && !isIdle(pass)) {
    return [{ key, what, suspects: evidence.blindFields(), ways: evidence.realInputs() }];
  }
  // A shorter output would only hide that the invocations were idle.
  const resize = isIdle(pass) ? [] : data.buffer ? shorten : [spell.texture(name)];
  const suspects = evidence.fieldsAt([
    ...named(evidence.indexOf(data), 'uniform'),
    ...facts.guards,
  ]);
  return [
    {
      key,
      what: written ? `only ${what}` : what,
      suspects,
      ways: [...resize, ...evidence.gridWays(pass)],
    },
  ];
}

/** Two shaders that both give NaN, or both give 0, would agree whatever they were meant to do. */
function voidDoubts(evidence: Evidence, data: Data): Doubt[] {
  const before = numbersOf(data, data.contents);
  let [index, changed, finite, first, isConstant] = [0, 0, 0, 0, true];
  data.forEachNumber(evidence.trial.outputs.get(data)!, (value) => {
    if (isSame(value, before[index++])) return;
    if (changed++ === 0) first = value;
    if (Number.isFinite(value)) finite++;
    isConstant &&= value === first;
  });
  const doubt = {
    key: `values ${data.name}`,
    suspects: evidence.blindFields(),
    ways: evidence.realInputs(),
  };
  if (finite < little * changed)
    return [{ ...doubt, what: `${data.name} is mostly NaN or infinite` }];
  const shouldVary =
    doubt.ways.length > 0 && changed > Math.max(fewElements, nearlyAll * data.elements);
  // A whole number is a clamp or a default. Any other was worked out, as a fixed point is.
  return isConstant && Number.isInteger(first) && shouldVary
    ? [{ ...doubt, what: `every number written to ${data.name} is ${first}` }]
    : [];
}

export function valueDoubts(evidence: Evidence): Doubt[] {
  const { trial, facts, spell } = evidence;
  const changed = [...trial.outputs].filter(([data, after]) => !isUnchanged(data, after));
  if (changed.length > 0) return changed.flatMap(([data]) => voidDoubts(evidence, data));
  return [
    {
      key: 'unchanged',
      what: 'it changed no buffer, so the time may be that of an early return',
      suspects: [...evidence.fieldsAt(facts.guards), ...evidence.blindFields()],
      ways: [...evidence.realInputs(), spell.grid],
    },
  ];
}
