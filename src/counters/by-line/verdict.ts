// Names the worst thing about a shader, in one sentence.
import { WARP_LANES } from '../requests.js';
import type { Race, ShaderCounters } from '../shader-counters.js';
import type { Type } from '../../wgsl/types.js';
import { idleShare, Sums, type LineCounts, type SiteCounts } from './line-counts.js';
import { SCATTERED } from './request-shape.js';
import { counted, figure, verbOf } from './wording.js';

/** What is worth a verdict. */
const thresholds = {
  // Above the 1.33 of an array of vec3f, which is only padded.
  traffic: 1.5,
  stridedConflicts: 2,
  // Random addresses take about 3.5 turns, and no padding helps.
  scatteredConflicts: 4,
  // Random updates of a few dozen bins stay below it.
  contention: 4,
  // The last steps of a sound tree reduction leave less than this idle.
  idleLanes: 2 / 3,
  // Of the whole cost, for all findings of a kind. A padded 16 x 16 transpose stays below it.
  share: 0.2,
};

/** Costs are rough: a sector, a bank's turn, an atomic's turn and a texture request each count 1. */
interface Finding {
  readonly cost: number;
  readonly text: string;
}

const costOf = (counts: Sums): number =>
  Math.max(counts.requests, counts.sectors + counts.bankTurns) +
  (counts.atomicTurns - counts.atomicRequests);

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const totalCost = (findings: readonly Finding[]): number => sum(findings.map(({ cost }) => cost));

/** The first of those that are greatest. */
const greatest = <T>(items: readonly T[], size: (item: T) => number): T =>
  items.reduce((best, item) => (size(item) > size(best) ? item : best));

const subject = ({ site }: SiteCounts): string => `line ${site.line} ${verbOf(site)}`;

/** The elements of each array within `type` that has this stride. */
function elementsAt(stride: number, type?: Type): Type[] {
  if (type?.members) return [...type.members.values()].flatMap((m) => elementsAt(stride, m.type));
  if (!type?.element) return [];
  const { element } = type;
  return element.stride === stride ? [element.type] : elementsAt(stride, element.type);
}

/** All that a site wastes, the stride that wastes most, and how that is said. */
function wasteOf({ waste, site, variable }: SiteCounts): Finding & { stride: number } {
  const [stride] = greatest([...waste], ([, amount]) => amount);
  const cost = sum([...waste.values()]);
  if (stride === SCATTERED) return { cost, stride, text: 'at scattered addresses' };
  const wholes = elementsAt(stride, variable.type).filter((type) => type.bytes() > site.bytes);
  let text = `with a stride of ${figure(stride)} bytes`;
  if (wholes.some(({ members }) => members)) text = `an array of structs member by member, ${text}`;
  else if (wholes.some(({ isVector }) => isVector)) text = `one component of each vector, ${text}`;
  return { cost, stride, text };
}

function traffic(counts: SiteCounts): Finding[] {
  const { site, waste, sectors, idealSectors } = counts;
  if (site.space !== 'storage' || waste.size === 0) return [];
  const { cost, text } = wasteOf(counts);
  if (1 + cost / idealSectors < thresholds.traffic) return [];
  const ratio = figure(sectors / idealSectors);
  return [{ cost, text: `${subject(counts)} ${text}: ${ratio}x the traffic` }];
}

function bankConflicts(counts: SiteCounts): Finding[] {
  if (counts.site.space !== 'workgroup' || counts.waste.size === 0) return [];
  const { cost, stride, text } = wasteOf(counts);
  const ratio = counts.bankTurns / counts.leastBankTurns;
  const { scatteredConflicts, stridedConflicts } = thresholds;
  if (ratio < (stride === SCATTERED ? scatteredConflicts : stridedConflicts)) return [];
  const conflicts = `${figure(ratio)}-way bank conflicts in ${counts.variable.name}`;
  return [{ cost, text: `${subject(counts)} ${text}: ${conflicts}` }];
}

function contention(counts: SiteCounts): Finding[] {
  const { atomicTurns, atomicRequests, variable } = counts;
  if (atomicRequests === 0 || atomicTurns < thresholds.contention * atomicRequests) return [];
  const lanes = `${figure(atomicTurns / atomicRequests)} lanes of a warp`;
  const text = `${subject(counts)} one address of ${variable.name} from ${lanes} at once: the atomics take turns`;
  return [{ cost: atomicTurns - atomicRequests, text }];
}

const percent = (share: number): string => `${Math.round(100 * share)}%`;

function idleLanes({ reached, invocations, workgroups }: LineCounts): Finding[] {
  if (invocations <= WARP_LANES / 2 && workgroups > 1) {
    const share = 1 - invocations / WARP_LANES;
    const text = `workgroups of ${counted(invocations, 'invocation')} leave ${percent(share)} of a warp's ${WARP_LANES} lanes idle`;
    return [{ cost: share * sum(reached.map(costOf)), text }];
  }
  // One request for each workgroup, as when a lane writes its result, could not be fewer.
  const repeated = reached.filter((counts) => counts.requests > counts.workgroups);
  const idleRequests = sum(repeated.map((counts) => idleShare(counts) * counts.requests));
  if (idleRequests < thresholds.idleLanes * Sums.of(reached).requests) return [];
  return repeated.map((counts) => ({
    cost: idleShare(counts) * costOf(counts),
    text: `${subject(counts)} ${counts.variable.name} with ${percent(idleShare(counts))} of the lanes idle`,
  }));
}

function raceVerdict([{ variable, lines }, ...others]: readonly Race[]): string {
  const [write, other] = lines;
  const who =
    write === other ? `line ${write} races with itself` : `line ${write} races with line ${other}`;
  const more = others.length > 0 ? ` (one of ${others.length + 1} races)` : '';
  return `${who} on ${variable}${more}: the result may change from run to run`;
}

function strayVerdict(strays: readonly SiteCounts[]): string {
  const worst = greatest(strays, ({ outOfRange }) => outOfRange);
  const { site, variable, firstStray } = worst;
  const alike = strays.filter(
    (other) =>
      other.site.line === site.line &&
      other.site.writes === site.writes &&
      other.variable.name === variable.name,
  );
  const times = counted(Sums.of(alike).outOfRange, 'time');
  return `${subject(worst)} ${variable.name} out of range ${times}, as in ${firstStray}`;
}

export function verdictOf(
  passes: readonly LineCounts[],
  races: readonly Race[],
  { workgroups, countedWorkgroups }: Pick<ShaderCounters, 'workgroups' | 'countedWorkgroups'>,
): string {
  if (races.length > 0) return raceVerdict(races);
  const reached = passes.flatMap((pass) => pass.reached).sort((a, b) => a.site.line - b.site.line);
  const strays = reached.filter(({ outOfRange }) => outOfRange > 0);
  if (strays.length > 0) return strayVerdict(strays);

  const kinds = [traffic, bankConflicts, contention].map((find) => reached.flatMap(find));
  const worst = greatest([...kinds, passes.flatMap(idleLanes)], totalCost);
  if (totalCost(worst) > thresholds.share * sum(reached.map(costOf))) {
    return greatest(worst, ({ cost }) => cost).text;
  }
  const clear =
    reached.length > 0
      ? 'no race, no index out of range and no costly access pattern'
      : 'no access to storage, workgroup memory or a texture';
  if (countedWorkgroups === workgroups) return clear;
  return `${clear} in the ${counted(countedWorkgroups, 'workgroup')} sampled`;
}
