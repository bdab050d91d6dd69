// Orders what a reading still needs into passes over the inputs.
import type { Node } from '../../expr/node.js';
import { postOrder } from '../../walk.js';
import { type Carry, type Need, type Needs, ofKind, type Total, union } from './extent.js';
import type { Reading } from './reading.js';

/** Inputs whose rows meet, and which are therefore cut alike. */
export interface Group {
  readonly inputs: readonly string[];
  /** NaN if only their end will tell. */
  readonly rows: number;
  readonly pieceRows: number;
}

export interface Pass {
  readonly group: Group;
  /** The results whose rows it gives, by their places. */
  readonly results: readonly number[];
  readonly totals: readonly Total[];
  /** In levels: those of each depend only on the levels before it. */
  readonly carries: readonly (readonly Carry[])[];
  readonly needs: Needs;
}

/** Everything that some needs lead to, each after what it needs itself. */
export const withTheirNeeds = (needs: Needs): Need[] =>
  postOrder([...needs], (need) => ('needs' in need ? [...need.needs] : []));

/** For each need of a kind, how many of that kind come before it in its longest chain. */
function depthsOf(needs: Needs, kind: 'total' | 'carry'): (needs: Needs) => number {
  const depths = new Map<Need, number>();
  const after = (own: Needs): number =>
    ofKind(own, kind).reduce((most, need) => Math.max(most, depths.get(need)! + 1), 0);
  for (const need of ofKind(withTheirNeeds(needs), kind)) depths.set(need, after(need.needs));
  return after;
}

function inLevels(needs: Needs): Carry[][] {
  const levelOf = depthsOf(needs, 'carry');
  const levels: Carry[][] = [];
  for (const carry of ofKind(needs, 'carry')) (levels[levelOf(carry.needs)] ??= []).push(carry);
  return levels;
}

/** Each total and result is made in the first pass that can. `written` results are left out. */
export function passesOf(
  { trace, results }: Reading,
  groups: readonly Group[],
  written: ReadonlySet<number> = new Set(),
): Pass[] {
  const wanted = [...results.keys()].filter((place) => !written.has(place));
  const all = trace.needsOf(wanted.map((place) => results[place]));
  const stageOf = depthsOf(all, 'total');
  const work = [
    ...ofKind(withTheirNeeds(all), 'total').map((total) => ({ ...total, total, place: [] })),
    ...wanted.flatMap((place) => {
      const { cut, needs } = trace.markOf(results[place]);
      return cut ? { input: cut.extent.input, needs, total: [], place } : [];
    }),
  ];
  const stages = [...new Set(work.map(({ needs }) => stageOf(needs)))].sort((a, b) => a - b);
  return stages.flatMap((stage) =>
    groups.flatMap((group): Pass[] => {
      const own = work.filter(
        ({ input, needs }) => stageOf(needs) === stage && group.inputs.includes(input),
      );
      if (own.length === 0) return [];
      const needs = union(own.map((each) => each.needs));
      const [totals, places] = [own.flatMap(({ total }) => total), own.flatMap((w) => w.place)];
      return [{ group, results: places, totals, carries: inLevels(needs), needs }];
    }),
  );
}

/** What a piece of the pass computes: the rows of results, then the parts of totals and of carries. */
export const outputsOf = ({ results }: Reading, pass: Pass): Node[] => [
  ...pass.results.map((place) => results[place]),
  ...[...pass.totals, ...pass.carries.flat()].flatMap(({ partials }) => partials),
];

export const inputsRead = ({ group, needs }: Pass): string[] =>
  group.inputs.filter((name) => ofKind(needs, 'input').some((need) => need.name === name));
