// Doubts about what the invocations did: most left at once, or a loop did not go round.
import { product, rankOf } from '../../user-shader/launch.js';
import { seededBounds } from '../assumptions.js';
import type { LoopFacts } from '../flow/facts.js';
import { named, positionsIn } from '../flow/origins.js';
import { whole } from '../present/format.js';
import { about, little, type Doubt, type Evidence, type Surveyed } from './evidence.js';

/** The most elements along an axis that a shader is likely to give each invocation. */
const maxPerInvocation = 16;

const hasIdleInvocations = ({ findings, wanted }: Surveyed): boolean =>
  findings.busy < little * wanted;
const hasIdleWorkgroups = ({ findings: { writers } }: Surveyed): boolean =>
  writers > 0 && writers < little;

export const isIdle = (pass: Surveyed): boolean =>
  hasIdleInvocations(pass) || hasIdleWorkgroups(pass);

/** The elements per invocation that would leave none idle, if that is a round number. */
function roundShare({ reflection, block }: Surveyed, share: number): number[] | undefined {
  const rank = reflection.readsPastX ? rankOf(block) : 1;
  const side = share ** (-1 / rank);
  const isRound = Math.abs(side / Math.round(side) - 1) < 0.05 && side <= maxPerInvocation;
  return isRound ? Array<number>(rank).fill(Math.round(side)) : undefined;
}

function idleDoubt(evidence: Evidence, pass: Surveyed): Doubt {
  const {
    findings,
    wanted,
    block,
    grid,
    reflection: { entryPoint },
  } = pass;
  const { busy, writers } = findings;
  const { hasPasses } = evidence.assumed.loaded;
  const of = hasPasses ? ` of ${entryPoint}` : '';
  const doubt = {
    key: `idle ${entryPoint}`,
    what: hasIdleInvocations(pass)
      ? `most invocations${of} left at once: ${about(pass)}${whole(busy)} of ${whole(wanted)} did any work`
      : `most workgroups${of} wrote nothing: ${about(pass)}${whole(writers * product(grid))} of ${whole(product(grid))} did`,
    suspects: evidence.fieldsAt(evidence.facts.guards),
  };
  // Where each workgroup has idle lanes, a smaller grid would only leave out work.
  if (writers >= little && product(grid) > 1 && doubt.suspects.length > 0)
    return { ...doubt, ways: [] };
  const each = roundShare(pass, hasIdleInvocations(pass) ? busy / wanted : writers);
  const isOneWorkgroup = hasPasses && busy === product(block);
  if (!each && !isOneWorkgroup) return { ...doubt, ways: evidence.gridWays(pass) };
  return {
    ...doubt,
    // A guess that is a side of the size is not what left a round share of them idle.
    suspects: doubt.suspects.filter(({ source }) => source !== 'guess'),
    ways: isOneWorkgroup ? [evidence.spell.passGrid(entryPoint, 1)] : evidence.gridWays(pass, each),
  };
}

export const idleDoubts = (evidence: Evidence): Doubt[] =>
  evidence.passes.filter(isIdle).map((pass) => idleDoubt(evidence, pass));

export const boundDoubts = ({ assumed, spell }: Evidence): Doubt[] =>
  seededBounds(assumed).map(({ name, line }) => ({
    key: `bounds ${name}`,
    what: `the loop at line ${line} takes its bounds from ${name}, which holds random integers in no order`,
    ways: [spell.buffer(name)],
  }));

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
      ? { ...doubt, ways: [spell.perInvocation([4]), spell.grid] }
      : { ...doubt, suspects, ways };
  });
}
