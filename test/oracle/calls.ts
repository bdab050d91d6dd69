// One call, `name` with `args`, spelt as a method, as a formula and for the plain evaluator.
import { expect } from 'vitest';
import { expectResult, mapArrays, upload, type Tolerance } from './compare.js';
import { oracle } from './index.js';
import { isPlain, Refusal } from './plain.js';

export const asMethod = (cx, name, [receiver, ...rest]) =>
  Array.isArray(receiver) ? cx[name](receiver, ...rest) : receiver[name](...rest);

/** Formula text that is already spelt out, such as a name. */
export class Spelt {
  constructor(readonly text: string) {}
}

function spell(value) {
  if (value instanceof Spelt) return value.text;
  if (value === null) return 'None';
  if (typeof value === 'string') return `'${value}'`;
  if (Array.isArray(value)) return `[${value.map(spell).join(', ')}]`;
  if (typeof value !== 'object')
    return String(value).replace('NaN', 'nan').replace('Infinity', 'inf');
  return Object.entries(value)
    .map(([key, each]) => `${key}=${spell(each)}`)
    .join(', ');
}

function spellSelector(selector) {
  if (!Array.isArray(selector)) return selector ?? 'None';
  return [0, 1, 2].map((i) => selector[i] ?? '').join(':');
}

export function asFormula(name, args) {
  if (name === 'slice') return `${spell(args[0])}[${args.slice(1).map(spellSelector).join(', ')}]`;
  return `${name}(${args.map(spell).filter(Boolean).join(', ')})`;
}

export const describeCall = (name, args) =>
  asFormula(
    name,
    mapArrays(args, (x) => new Spelt(`${x.dtype}[${x.shape}]`)),
  );

/** What the plain evaluator gives: an array, or the Refusal that stands for an error. */
export function outcomeOf(name, args) {
  try {
    return oracle[name](...args);
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** Calls a method on uploaded `args`, and expects the plain evaluator's result or error code. */
export async function expectCall(cx, name, args, tolerance?: Tolerance) {
  const expected = outcomeOf(name, args);
  const label = describeCall(name, args);
  const tensors = [];
  const operands = mapArrays(args, (x) => tensors[tensors.push(upload(cx, x)) - 1]);
  try {
    if (isPlain(expected))
      return await expectResult(asMethod(cx, name, operands), expected, tolerance, label);
    const reading = (async () => asMethod(cx, name, operands).read())();
    await expect(reading, label).rejects.toMatchObject({
      name: 'LaneworkError',
      code: expected.code,
    });
  } finally {
    for (const tensor of tensors) tensor.dispose();
  }
}
