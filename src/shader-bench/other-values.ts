// Guesses can hide a fault. A 1 hides a dropped factor, a switch hides its other branch, a 0 hides a
// dropped offset, and equal sizes hide one that is used for another. These are other values to try.
import type { Facts } from './flow/facts.js';
import { named, overlaps } from './flow/origins.js';
import { names, plainName } from './guesses/names.js';
import type { FilledField } from './workload.js';

/** By the uniform's plain name, which the two shaders have in common. */
export type Values = ReadonlyMap<string, { path: string; numbers: number[] }>;

/** A shader's uniforms, and how it uses them. */
export interface User {
  fields: readonly FilledField[];
  facts: Facts;
}

/** One guessed number, which has the same value in both shaders. */
interface Candidate {
  field: FilledField;
  component: number;
  value: number;
  isBlind: boolean;
  endsLoop: boolean;
  /** How many of the shaders compare a position with it. */
  guarded: 'none' | 'some' | 'all';
}

const isPadding = /^(pad|unused|reserved)/;
/** Of a size. They keep a multiple of a tile's side one, where the size is large enough. */
const fractions = [3 / 4, 1 / 2, 1 / 4];
const leastSize = 8;
const otherOffset = 4;

function candidatesOf(users: readonly User[]): Candidate[] {
  const all = users.flatMap(({ fields }) => fields);
  const byName = new Map(all.map((field) => [plainName(field.path), field]));
  return [...byName].flatMap(([name, field]) => {
    const namesakes = all.filter(({ path }) => plainName(path) === name);
    const isFree = namesakes.every(
      (each) => each.source !== 'user' && `${each.numbers}` === `${field.numbers}`,
    );
    if (!isFree || isPadding.test(name)) return [];
    return field.numbers.map((value, component): Candidate => {
      const parts =
        field.count > 1 && field.count <= 4 ? [`.${'xyzw'[component]}`, `[${component}]`] : [''];
      const paths = namesakes.flatMap(({ path }) => parts.map((part) => path + part));
      const isAmong = (used: Iterable<string>): boolean =>
        [...used].some((each) => paths.some((path) => overlaps(each, path)));
      const guards = users.filter(({ facts }) => isAmong(facts.guards)).length;
      return {
        ...{ field, component, value, isBlind: field.blind[component] },
        endsLoop: users.some(({ facts }) =>
          [...facts.loops.values()].some(({ exit }) => isAmong(named(exit, 'uniform'))),
        ),
        guarded: guards === 0 ? 'none' : guards === users.length ? 'all' : 'some',
      };
    });
  });
}

/** The floats all differ. One that ends a loop only halves, since another value may never end it. */
function blindValues(
  candidates: readonly Candidate[],
  integer: number,
  leastFloat: number,
): [Candidate, number][] {
  return candidates
    .filter(({ isBlind, field, endsLoop }) => isBlind && !(field.isInteger && endsLoop))
    .map((candidate, index) => {
      const float = candidate.endsLoop
        ? 0.5
        : (100 * leastFloat + 1 + (((index + 1) * 19) % 47)) / 100;
      return [candidate, candidate.field.isInteger ? integer : float];
    });
}

/** A size may shrink only if it still keeps every invocation of the same grid in its place. */
function unequalValues(candidates: readonly Candidate[]): [Candidate, number][] {
  const sizes = candidates.filter(({ isBlind, value }) => !isBlind && value >= leastSize);
  const offsets = candidates.filter(
    ({ field, value }) =>
      value === 0 && field.isInteger && names.offset.test(plainName(field.path)),
  );
  const shrinking = sizes.filter(
    ({ guarded, endsLoop }) => guarded === 'all' || (guarded === 'none' && endsLoop),
  );
  const shrunk = shrinking.flatMap((candidate): [Candidate, number][] => {
    const equal = (list: readonly Candidate[]): Candidate[] =>
      list.filter(({ value }) => value === candidate.value);
    if (equal(sizes).length === 1 && offsets.length === 0) return [];
    const fraction = fractions[equal(shrinking).indexOf(candidate) % fractions.length];
    return [[candidate, Math.floor(candidate.value * fraction)]];
  });
  const hasRoom = shrunk.some(([{ guarded }]) => guarded === 'all');
  return [
    ...shrunk,
    ...(hasRoom ? offsets : []).map((each): [Candidate, number] => [each, otherOffset]),
  ];
}

/** Counts that limit the grid and were guessed as 1. No other value fits the same grid. */
export function loneCounts(users: readonly User[]): string[] {
  const isCount = (name: string): boolean => names.length.test(name) || names.batch.test(name);
  return candidatesOf(users)
    .filter(
      ({ field, value, guarded }) =>
        field.count === 1 && field.isInteger && value === 1 && guarded !== 'none',
    )
    .map(({ field }) => field.path)
    .filter((path) => isCount(plainName(path)));
}

/** Each set of values that is worth a run. */
export function otherValues(users: readonly User[]): Values[] {
  const candidates = candidatesOf(users);
  const sets = [
    blindValues(candidates, 0, 0.5),
    blindValues(candidates, 2, 0),
    unequalValues(candidates),
  ];
  return sets
    .filter((changes) => changes.length > 0)
    .map((changes) => {
      const values = new Map<string, { path: string; numbers: number[] }>();
      for (const [
        {
          field: { path, numbers },
          component,
        },
        value,
      ] of changes) {
        const changed = values.get(plainName(path)) ?? { path, numbers: [...numbers] };
        changed.numbers[component] = value;
        values.set(plainName(path), changed);
      }
      return values;
    });
}
