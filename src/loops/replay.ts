// A loop as one plan that is run for each round. The state is stored twice, and the rounds go back
// and forth between the copies, so that a stencil needs no third.
import { constant, iota } from '../expr/leaves.js';
import { deferAll, lift, tuple } from '../expr/lift.js';
import {
  canFault,
  inOrder,
  mayOverrun,
  type Node,
  type NodeOf,
  type Output,
  type Replay,
  type Staged,
} from '../expr/node.js';
import { op, where } from '../expr/ops/elementwise.js';
import { gather } from '../expr/ops/gather.js';
import { put } from '../expr/ops/sort.js';
import { broadcastTo, flatten, moveAxis } from '../expr/ops/views.js';
import { isPlainValue, resolveAll, store } from '../expr/staging.js';
import { isFusable, ownCost } from '../plan/fusion.js';
import { sizeOf } from '../tensor/shape.js';
import { anyOf, maskFaults } from './mask.js';
import { resultsOf, type Recurrence } from './recurrence.js';

type Stored = NodeOf<'input'>;

/** Up to this cost, a capture is as cheap to compute in each round as to load. */
const CHEAP = 10;
const MOST_HOISTED = 2 ** 24;

/** A gather stays in the rounds, where it is checked only for the elements that run. */
function isWorthStoring(capture: Node): boolean {
  const nodes = inOrder([capture]);
  if (!isPlainValue(capture)) return false;
  if (!nodes.every(isFusable)) return sizeOf(capture.shape) < 2 ** 31;
  const cost = nodes.reduce((sum, node) => sum + ownCost(node), 0);
  return cost > CHEAP && sizeOf(capture.shape) <= MOST_HOISTED && !nodes.some(canFault);
}

function* hoisted(captures: readonly Node[]): Staged<Node[]> {
  const costly = captures.filter(isWorthStoring);
  const stored = costly.length > 0 ? yield* store(costly) : [];
  return captures.map((node) => stored[costly.indexOf(node)] ?? node);
}

/** One copy of all that changes from round to round. The last two are there if the loop can end early. */
interface Variables {
  readonly state: readonly Node[];
  readonly round: Node;
  readonly running?: Node;
  readonly goesOn?: Node;
}

const listOf = ({ state, round, running, goesOn }: Variables): Node[] =>
  running ? [...state, round, running, goesOn!] : [...state, round];

/** The variables before `round`, given the elements that ran the one before it. */
function entering(loop: Recurrence, state: readonly Node[], round: Node, ran?: Node): Variables {
  if (!loop.active) return { state, round };
  const hasRounds = op('lt', round, loop.times);
  const awake = ran ? op('and', ran, hasRounds) : hasRounds;
  const holds = loop.condition?.(state, round, loop.captures) ?? constant(1, 'bool');
  const running = lift([holds, ...state], ([test, ...known]) => {
    const mask = broadcastTo(awake, loop.active!);
    return op('and', mask, maskFaults([test], mask, known)[0]);
  });
  return { state, round, running, goesOn: lift([running], ([known]) => anyOf(known)) };
}

function advance(
  loop: Recurrence,
  { state, round, running }: Variables,
  position: Node,
): Variables {
  const slices = (loop.history?.over ?? []).map((array) => gather(array, position));
  const stepped = loop.step([...state, ...slices], round, loop.captures);
  if (!running) return { state: stepped, round: op('add', round, 1) };
  const keep = (known: readonly Node[]): Node[] =>
    maskFaults(known, running).map((next, i) => where(running, next, state[i]));
  const kept = stepped.some(({ dynamic }) => dynamic)
    ? deferAll(state, stepped, (known) => tuple(keep(known)))
    : keep(stepped);
  return entering(loop, kept, op('add', round, 1), running);
}

/** Writes `value` at `position` of `history`, in place. */
function record(history: Stored, position: Node, value: Node): Output {
  const size = sizeOf(value.shape);
  const addresses = op('add', op('mul', position, size), iota([size]));
  const always = constant(1, 'bool', [size]);
  const node = lift([value], ([known]) => put(history, addresses, flatten(known), always, 'set'));
  return { node, target: history };
}

function phase(
  loop: Recurrence,
  from: Variables,
  to: Variables,
  histories: readonly Node[],
): Output[] {
  const { round } = from;
  const position = loop.history?.reverse ? op('sub', loop.rounds - 1, round) : round;
  const after = advance(loop, from, position);
  const targets = listOf(to) as Stored[];
  const outputs = [
    ...listOf(after).map((node, i) => ({ node, target: targets[i] })),
    ...histories.map((history, i) => record(history as Stored, position, after.state[i])),
  ];
  const others = outputs.filter(({ target }) => target !== to.round);
  // A deferred node may come to read the round, although that is not among its inputs.
  const countsRounds = inOrder(others.map(({ node }) => node)).some(
    (node) => node.dynamic || (node.kind === 'input' && node.source === (round as Stored).source),
  );
  return countsRounds ? outputs : others;
}

function* run(given: Recurrence, reason: string, testsEachRound: boolean): Staged<Node> {
  const { initial, history, rounds } = given;
  const over = history && (yield* hoisted(history.over));
  const [times, ...captures] = yield* hoisted([given.times, ...given.captures]);
  const loop = { ...given, times, captures, history: history && { ...history, over: over! } };

  const first = entering(loop, yield* store(initial), constant(0, 'int32'));
  const blank = ({ shape, dtype }: Node): Node => constant(0, dtype, shape);
  const count = initial.length;
  const variablesOf = (state: readonly Node[], [round, running, goesOn]: Node[]): Variables => ({
    state,
    round,
    running,
    goesOn,
  });
  // The condition may have a part that is evaluated in stages, such as another replayed loop.
  const flags = yield* resolveAll(listOf(first).slice(count));
  const even = variablesOf(first.state, yield* store(flags));
  const spare = yield* store(listOf(even).map(blank));
  const copies = [even, variablesOf(spare.slice(0, count), spare.slice(count))];
  const histories = history
    ? yield* store(initial.map(({ shape, dtype }) => constant(0, dtype, [rounds, ...shape])))
    : [];

  const phases = copies.map((from, i) => ({
    outputs: phase(loop, from, copies[1 - i], histories),
    goesOn: from.goesOn,
  }));
  // What is evaluated in stages cannot be masked, and waits for the device in any case.
  const mayOvershoot =
    !testsEachRound &&
    !inOrder(phases[0].outputs.map(({ node }) => node)).some(
      (node) => node.dynamic || mayOverrun(node),
    );
  const note = `${history ? 'accumulate' : 'loop'}: one plan replayed, since ${reason}`;
  const replay: Replay = { phases, rounds, mayOvershoot, note };
  const [done] = (yield { replay }) as number[];
  if (!history) return tuple(copies[done % 2].state);
  return tuple(histories.map((all, i) => moveAxis(all, 0, history.axes[i])));
}

/** `testsEachRound`: the rounds are so long that a read-back costs less than one too many. */
export function replayed(loop: Recurrence, reason: string, testsEachRound = false): Node[] {
  const inputs = [loop.times, ...loop.initial, ...loop.captures, ...(loop.history?.over ?? [])];
  return deferAll(resultsOf(loop), inputs, () => run(loop, reason, testsEachRound));
}
