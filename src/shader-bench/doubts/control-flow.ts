// Doubts about what the invocations did: most left at once, or a loop did not go round.
import { product, rankOf } from '../../user-shader/launch.js';
import type { LoopFacts } from '../flow/facts.js';
import { named, positionsIn } from '../flow/origins.js';
import { whole } from '../present/format.js';
import { little, type Doubt, type Evidence, type Surveyed } from './evidence.js';

/** The most elements along an axis that a shader is likely to give each invocation. */
const maxPerInvocation = 16;

export const isIdle = ({ findings, wanted }: Surveyed): boolean => findings.busy < little * wanted;

export function idleDoubts(evidence: Evidence): Doubt[] {
  return evidence.passes.filter(isIdle).map((pass) => {
    const { findings, wanted, block, reflection } = pass;
    const rank = reflection.readsPastX ? rankOf(block) : 1;
    const side = (wanted / findings.busy) ** (1 / rank);
    const isWhole = Math.abs(side / Math.round(side) - 1) < 0.05 && side <= maxPerInvocation;
    const each = isWhole ? Array<number>(rank).fill(Math.round(side)) : undefined;
    const guards = evidence.fieldsAt(evidence.facts.guards);
    const { hasPasses } = evidence.assumed.loaded;
    const { entryPoint } = reflection;
    const isOneWorkgroup = hasPasses && findings.busy === product(block);
    const share = `${whole(findings.busy)} of ${whole(wanted)}`;
    return {
      key: `idle ${entryPoint}`,
      what: `most invocations${hasPasses ? ` of ${entryPoint}` : ''} left at once: ${share} did any work`,
      // A guess that is a side of the size is not what left a round share of them idle.
      suspects: each || isOneWorkgroup ? guards.filter(({ source }) => source !== 'guess') : guards,
      ways: isOneWorkgroup
        ? [evidence.spell.passGrid(entryPoint, 1)]
        : evidence.gridWays(pass, each),
    };
  });
}

/** 0, 1, or 2 for two or more. Undefined if the loop was never reached. */
function roundsOf({ passes }: Evidence, start: number): number | undefined {
  const rounds = passes.flatMap(({ findings }) => findings.rounds.get(start) ?? []);
  return rounds.length > 0 ? Math.max(...rounds) : undefined;
}

const uniformsOf = ({ exit }: LoopFacts): string[] => named(exit, 'uniform').sort();

/** A retry, a loop that only shares out elements, and the tail of one that is unrolled. */
function mayRunOnce(evidence: Evidence, loop: LoopFacts): boolean {
  const uniforms = uniformsOf(loop).join();
  return (
    loop.exit.has('atomic') ||
    (positionsIn(loop.exit).length > 0 && !loop.carries) ||
    [...evidence.facts.loops].some(
      ([start, other]) =>
        uniforms && roundsOf(evidence, start) === 2 && uniformsOf(other).join() === uniforms,
    )
  );
}

export function loopDoubts(evidence: Evidence): Doubt[] {
  const { spell, facts } = evidence;
  return [...facts.loops].flatMap(([start, loop]): Doubt | [] => {
    const { line, exit } = loop;
    const rounds = roundsOf(evidence, start);
    if (rounds === undefined || rounds > 1 || mayRunOnce(evidence, loop)) return [];
    const suspects = evidence.fieldsAt(uniformsOf(loop));
    const bySize = named(exit, 'length').length > 0 ? [`a larger ${spell.size}`] : [];
    const ways = [...bySize, ...evidence.realInputs(exit)];
    // What is left has constant bounds, and runs as its author meant.
    if (suspects.length + ways.length === 0) return [];
    const doubt = {
      key: `loop ${line}`,
      what: `the loop at line ${line} ran ${rounds ? 'once' : 'no round'}`,
    };
    const stridesGrid = [...exit].some((origin) => origin.startsWith('grid'));
    return stridesGrid
      ? { ...doubt, ways: [spell.perInvocation([4]), spell.grid()] }
      : { ...doubt, suspects, ways };
  });
}
