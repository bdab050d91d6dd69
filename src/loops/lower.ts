// Chooses how a loop runs: inside one kernel, as slices of such a kernel, or as a replayed plan.
import { constant } from '../expr/leaves.js';
import { inOrder, makeNode, mayOverrun, type Loop, type Node } from '../expr/node.js';
import { op, where } from '../expr/ops/elementwise.js';
import { broadcastTo } from '../expr/ops/views.js';
import { ceilDiv, sizeOf } from '../tensor/shape.js';
import { candidatesFor, kernelResults } from './kernel.js';
import { anyOf } from './mask.js';
import { resultsOf, type Recurrence } from './recurrence.js';
import { replayed } from './replay.js';

const TOO_LONG = 'the loops inside its step are too long for one kernel';

/** A replayed loop whose step is `length` rounds of `loop`. A last state counts each element's rounds. */
function inSlices(loop: Recurrence, length: number): Node[] {
  const { initial, active = [], condition } = loop;
  const own = (state: readonly Node[]): readonly Node[] => state.slice(0, -1);
  const start = (slice: Node): Node => op('mul', slice, length);
  const isRunning = (state: readonly Node[], slice: Node, times: Node): Node =>
    op('and', op('eq', state.at(-1)!, start(slice)), op('lt', start(slice), times));

  const slices = ceilDiv(loop.rounds, length);
  const outer: Recurrence = {
    initial: [...initial, constant(0, 'int32', active)],
    times: constant(slices, 'int32'),
    rounds: slices,
    active: loop.active && [],
    captures: [loop.times, ...loop.captures],
    condition: (state, slice, [times]) => anyOf(isRunning(state, slice, times)),
    step(state, slice, [times, ...captures]) {
      const left = op('minimum', op('sub', times, start(slice)), length);
      const roundOf = (round: Node): Node => op('add', round, start(slice));
      const part: Recurrence = {
        initial: state,
        times: loop.active ? where(isRunning(state, slice, times), left, 0) : left,
        rounds: length,
        active: loop.active,
        captures,
        condition: condition && ((now, round, used) => condition(own(now), roundOf(round), used)),
        step: (now, round, used) => [
          ...loop.step(own(now), roundOf(round), used),
          op('add', now.at(-1)!, 1),
        ],
      };
      return lower(part, true);
    },
  };
  const reason = `it is too long for one kernel. Each replay is a slice of ${length} rounds`;
  return replayed(outer, reason, true).slice(0, -1);
}

/** The results of a loop whose inputs' shapes are known. `isSlice`: its rounds are known to fit. */
export function lower(loop: Recurrence, isSlice = false): Node[] {
  const results = resultsOf(loop);
  if (loop.rounds === 0 || results.every(({ shape }) => sizeOf(shape) === 0)) {
    return results.map(({ shape, dtype }, i) =>
      loop.history ? constant(0, dtype, shape) : broadcastTo(loop.initial[i], shape),
    );
  }
  const candidates = candidatesFor(loop);
  if (typeof candidates === 'string') return replayed(loop, candidates);

  const [longest, length] = (['mostRoundsIn', 'roundsIn'] as const).map((measure) =>
    Math.min(...candidates.map(({ budget, loop }) => budget[measure](loop.demand))),
  );
  // A slice that overruns is cut again, to leave more room for the loops inside it.
  const slice = [longest, length].find((n) => n > 1 && n * (isSlice ? 4 : 1) < loop.rounds);
  const otherwise = (): Node[] =>
    slice && !loop.history ? inSlices(loop, slice) : replayed(loop, TOO_LONG);
  const isAdmitted = loop.history
    ? length > 0
    : isSlice || candidates.every(({ budget, loop }) => budget.admits(loop.demand));
  return isAdmitted ? kernelResults(loop, candidates, otherwise, isSlice) : otherwise();
}

/** `roots`, with each loop that may overrun one kernel replaced by one that cannot. */
export function withoutOverruns(roots: readonly Node[]): Node[] {
  const slow = new Map<Loop, readonly Node[]>();
  const replaced = new Map<Node, Node>();
  for (const node of inOrder(roots)) {
    const inputs = node.inputs.map((input) => replaced.get(input) ?? input);
    if (node.kind === 'loop' && mayOverrun(node)) {
      if (!slow.has(node.loop)) slow.set(node.loop, node.loop.inSlices());
      replaced.set(node, slow.get(node.loop)![node.part]);
    } else if (inputs.some(({ dynamic }) => dynamic))
      replaced.set(node, makeNode({ ...node }, inputs));
  }
  return roots.map((root) => replaced.get(root) ?? root);
}
