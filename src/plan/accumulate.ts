// The steps of a loop that keeps every state.
import { inputOf } from '../expr/leaves.js';
import { inOrder, type NodeOf } from '../expr/node.js';
import { checkedOnlyWhere, OUTER_ROUND } from '../ir/loop.js';
import { programOf, type Program } from '../ir/program.js';
import { input, scalarType, select, type Value } from '../ir/value.js';
import { rowMajor } from '../tensor/layout.js';
import { ceilDiv, range, sameShape, sizeOf } from '../tensor/shape.js';
import { stateWritten, type Draft, type Write } from './draft.js';
import { chooseTraversal, groupsOf, sweepOf, type Traversal } from './folds.js';
import { storable, type Lowering, type Scope, type View } from './lower.js';
import { UNALLOCATED, type Slot } from './plan.js';
import { Registers } from './registers.js';
import type { Index } from './space.js';

type Loop = NodeOf<'loop'>;

/** The most values that the algorithm fetches for a round. The body loads any others itself. */
const MOST_SLICES = 16;

/** A position in one of the node's inputs, less the round. */
interface Slice {
  readonly input: number;
  readonly at: readonly Index[];
}

function registerInputs({ loop }: Loop, registers: Registers): Value[] {
  let count = 0;
  return registers.each((state) => input(count++, scalarType(loop.next[state].dtype)));
}

/** One round for the element at the lowering's position, and the slices that it needs fetched. */
function lowerBody(lowering: Lowering, node: Loop): { body: Program; slices: Slice[] } {
  const { loop, inputs } = node;
  const { space } = lowering;
  const { arrays, reverse } = loop.history!;
  const registers = new Registers(node, space, space.here());
  const state = registerInputs(node, registers);
  const slices: Slice[] = [];

  const slice = (index: number, at: readonly Index[]): Value => {
    const isOwn = at.every(({ dynamic }) => !dynamic) && at.some((i) => i.strides.some(Boolean));
    if (isOwn && slices.length < MOST_SLICES) {
      const field = state.length + slices.push({ input: index, at }) - 1;
      return input(field, scalarType(inputs[index].dtype));
    }
    const last = inputs[index].shape[0] - 1;
    const position = reverse ? space.step.word(last).sub(OUTER_ROUND) : OUTER_ROUND;
    return lowering.value(inputs[index], [space.fixed(0, position), ...at]);
  };
  const scope: Scope = {
    limits: loop.ration.limits,
    variable(index, at) {
      if (index === 0) return OUTER_ROUND;
      if (index <= loop.next.length) return registers.read(state, index - 1, at);
      return index <= loop.next.length + arrays
        ? slice(index, at)
        : lowering.value(inputs[index], at);
    },
  };
  // An enclosing loop gives no rounds to the elements that it has finished with.
  const [times] = inputs;
  if (inOrder([times]).some(({ kind }) => kind === 'apply'))
    scope.enabled = lowering.value(times).gt(0);
  const inside = lowering.inside(node, scope);
  const next = registers.each((i, at) => inside.value(loop.next[i], at));
  return { body: programOf(scope.enabled ? checkedOnlyWhere(scope.enabled, next) : next), slices };
}

/** `lowering` has the elements' axes, and then the rounds. */
function fetchSlices(lowering: Lowering, { inputs }: Loop, slices: readonly Slice[]): Value[] {
  const round = lowering.space.here().at(-1)!;
  const widened = ({ offset, strides }: Index): Index => ({ offset, strides: [...strides, 0] });
  return slices.map(({ input, at }) => lowering.value(inputs[input], [round, ...at.map(widened)]));
}

function writeStates(
  draft: Draft,
  lowering: Lowering,
  node: Loop,
  writes: readonly Write[],
): Program {
  const here = lowering.space.here();
  const registers = new Registers(node, lowering.space, here);
  const values = registerInputs(node, registers);
  const stores = writes.flatMap((write) => {
    const state = stateWritten(write, node);
    return registers.positionsOf(state).map((position) => {
      // An epilogue reads only results that have its shape, at its own position.
      const given = (draft.siblings.get(node) as Loop[])
        .filter((part) => sameShape(part.shape, write.to.shape))
        .map((part) => [part, registers.read(values, part.part, position)] as const);
      const own = lowering.giving(new Map(given));
      const at = position.toSpliced(node.loop.history!.axes[state], 0, here.at(-1)!);
      return own.store(write.to, own.value(write.node, at), at);
    });
  });
  return { results: [], stores };
}

/** Memory for each register between two dispatches. All that have 32 bits share a buffer. */
function carryViews(node: Loop, state: readonly Value[]): View[] {
  const { shape } = node.loop;
  const length = state.length * sizeOf(shape);
  const [words, doubles] = (['uint32', 'float64'] as const).map((dtype): Slot => ({
    dtype,
    length,
    buffer: UNALLOCATED,
  }));
  return state.map(({ type }, i) =>
    inputOf(type === 'f64' ? doubles : words, { ...rowMajor(shape), offset: i * sizeOf(shape) }),
  );
}

function startAndSave(
  lowering: Lowering,
  node: Loop,
  carries: boolean,
): Record<'start' | 'save', Program> {
  const registers = new Registers(node, lowering.space, lowering.space.here());
  const initial = registers.each((state, at) => lowering.value(node.inputs[1 + state], at));
  if (!carries) return { start: programOf(initial), save: programOf([]) };
  const state = registerInputs(node, registers);
  const views = carryViews(node, state);
  const saved = state.map(({ type }, i) => {
    const bits = lowering.value(views[i]);
    return type === 'bool' ? bits.ne(0) : bits.bitcast(type);
  });
  const stores = state.map((value, i) =>
    lowering.store(views[i], value.type === 'f64' ? value : storable(value).bitcast('u32')),
  );
  return {
    start: programOf(initial.map((value, i) => select(input(0, 'bool'), saved[i], value))),
    save: { results: [], stores },
  };
}

function traversalOf(draft: Draft, node: Loop, writes: readonly Write[]): Traversal {
  const { shape, demand } = node.loop;
  let slices: Slice[];
  draft.probe(shape, (lowering) => ({ slices } = lowerBody(lowering, node)));
  const use = (lowering: Lowering): Value[] => {
    writeStates(draft, lowering, node, writes);
    return fetchSlices(lowering, node, slices);
  };
  const traversal = chooseTraversal(draft, [...shape, demand.rounds], [shape.length], use, false);
  const { side, coalesces } = draft.target;
  // Tiles would cost a software adapter barriers, and it has no use for coalescing.
  const walksStrides = side === 'gpu' && !coalesces && traversal.inner.length === 0;
  return walksStrides ? { ...traversal, outer: [], inner: traversal.outer } : traversal;
}

export function emitAccumulate(draft: Draft, node: Loop, writes: readonly Write[]): void {
  const { shape, demand, ration, history } = node.loop;
  const traversal = traversalOf(draft, node, writes);
  const { outer, inner } = traversal;
  const sweep = sweepOf(traversal);
  const builder = draft.newStep();
  const elements = draft.lowering(builder, shape, inner.length > 0 ? [outer, inner] : [[], outer]);
  const positions = draft.lowering(builder, traversal.shape, groupsOf(traversal));

  const rounds = ration.limits.get(demand)!;
  const { body, slices } = lowerBody(elements, node);
  const algorithm = {
    kind: 'accumulate',
    ...sweep,
    first: 0,
    end: demand.rounds,
    reverse: history!.reverse,
    ...startAndSave(elements, node, rounds < demand.rounds),
    source: programOf(fetchSlices(positions, node, slices)),
    body,
    sink: writeStates(draft, positions, node, writes),
  } as const;
  const whole = builder.finish('accumulate', algorithm, [sweep.layout, algorithm.reverse]);
  for (const part of range(ceilDiv(demand.rounds, rounds))) {
    const [first, end] = [part * rounds, Math.min(demand.rounds, (part + 1) * rounds)];
    const share = (end - first) / demand.rounds;
    const workAt = (round: number): number =>
      share * whole.work + sizeOf(shape) * (end - first) * round;
    const [work, mostWork] = [ration.work, ration.mostWork].map(workAt);
    draft.steps.push({
      ...whole,
      ...algorithm,
      first,
      end,
      bytes: share * whole.bytes,
      work,
      mostWork,
    });
  }
}
