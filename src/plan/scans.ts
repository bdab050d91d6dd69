// Scans. Rows take one pass. Columns are reduce-then-scan: reduce each chunk, scan the totals, then
// scan each chunk.
//
// A float sum is monotone: with no negative term it never falls, and does not move at a zero.
// Rounding is monotone, so `carry + local` is such a scan if `local` is one. What must be arranged is
// that each part ends on exactly the value that the next part starts from. There are two ways:
// - Nesting. The next carry is `carry + total`, where `total` is the last `local`, to the bit.
// - Bounding. The carries are any monotone scan of totals, summed in any order. A part with no
//   negative term is held below the next carry, and takes that from its last nonzero term on.
import type { NodeOf } from '../expr/node.js';
import { fencedSum, isFloatSum, isMonotone, keyed, monoid as monoidNamed } from '../ir/monoid.js';
import type { Monoid } from '../ir/monoid.js';
import { input, scalarType, select, type Value } from '../ir/value.js';
import type { Draft, Write } from './draft.js';
import { chooseTraversal, foldOf, groupsOf, needsPartials, Partials } from './folds.js';
import { reducePass, stateByPart, sweepOf, type Sink, type Traversal } from './folds.js';
import type { Lowering } from './lower.js';
import { writeAll } from './map.js';
import { chunksOf, lookBackWords } from './plan.js';
import type { StepBuilder } from './step-builder.js';

interface Scan {
  readonly draft: Draft;
  readonly traversal: Traversal;
  readonly monoid: Monoid;
  readonly exclusive: boolean;
  readonly chunk: number;
  /** False for a scan of another's totals. */
  readonly first: boolean;
}

/** More than the terms of a chunk. */
const UNBOUNDED = 2 ** 16;
const INFINITY_BITS = 0x7f800000;

function scanOf(
  draft: Draft,
  traversal: Traversal,
  monoid: Monoid,
  exclusive: boolean,
  first: boolean,
): Scan {
  const fields = monoid.types.length;
  const chunk = draft.target.chunk({ kind: 'scan', sweep: sweepOf(traversal), fields, first });
  return { draft, traversal, monoid, exclusive, chunk, first };
}

const partialsOf = ({ draft, traversal, chunk }: Scan, types: Monoid['types']): Partials =>
  new Partials(draft, types, sweepOf(traversal), chunk);

const isChunked = ({ traversal, chunk, first }: Scan): boolean =>
  needsPartials(sweepOf(traversal), chunk, first);

function reduceChunks(scan: Scan): Partials {
  const totals = partialsOf(scan, scan.monoid.types);
  reducePass(scan.draft, scan.traversal, scan.monoid, scan.chunk, totals.chunkSink);
  return totals;
}

function scanChunks(
  { draft, traversal, monoid, exclusive, chunk }: Scan,
  sink: Sink,
  carryOf?: (step: StepBuilder) => Value[],
): void {
  let results: Value[] | undefined;
  const { step, fold, variant } = foldOf(draft, traversal, monoid, chunk, (step, state) => {
    results = carryOf?.(step);
    const carried = results?.map(({ type }, i) => input(state.length + i, type)) ?? [];
    return sink(step, [...state, ...carried]);
  });
  const carry = { results: results ?? monoid.identity, stores: [] };
  const algorithm = { kind: 'scan', exclusive, carry, ...fold } as const;
  draft.steps.push(step.finish(`scan ${fold.layout}`, algorithm, [variant, exclusive]));
}

/** The exclusive scan of a scan's totals. */
const scanOfTotals = ({ draft, monoid }: Scan, totals: Traversal): Scan =>
  scanOf(draft, totals, monoid, true, false);

/** The state before each chunk. */
function carriesOf(scan: Scan, totals: Traversal): Partials {
  const carries = partialsOf(scan, scan.monoid.types);
  scanAll(scanOfTotals(scan, totals), carries.elementSink);
  return carries;
}

/**
 * The same as a state for each level of totals, innermost first. They are kept apart so that they
 * nest, since down columns on the CPU a reduction adds in the same order as a scan.
 */
function nestedCarriesOf(scan: Scan): Partials | undefined {
  if (!isChunked(scan)) return undefined;
  const totals = scanOfTotals(scan, reduceChunks(scan).traversal);
  const outer = nestedCarriesOf(totals);
  const carries = partialsOf(scan, [...scan.monoid.types, ...(outer?.types ?? [])]);
  scanChunks(totals, carries.elementSink, outer?.carry);
  return carries;
}

function scanNestedColumns(scan: Scan, sink: Sink): void {
  const { types, combine } = scan.monoid;
  const nest = (states: Value[]): Value[] => {
    const [local, carry] = [states.splice(0, types.length), states.splice(0, types.length)];
    return carry.length === 0 ? local : nest([...combine(carry, local), ...states]);
  };
  scanChunks(scan, (step, states) => sink(step, nest(states)), nestedCarriesOf(scan)?.carry);
}

/**
 * The GPU's reduction adds in an order of its own. Both passes count a chunk's nonzero terms, to
 * know the last. A negative one counts as UNBOUNDED.
 */
function scanBoundedColumns(scan: Scan, sink: Sink): void {
  const state = (lowering: Lowering): Value[] => {
    const [x] = scan.traversal.state(lowering);
    const bits = x.bitcast('u32');
    return [x, select(bits.gt(2 ** 31), UNBOUNDED, bits.shl(1).min(1))];
  };
  const counting = {
    ...scan,
    traversal: { ...scan.traversal, state },
    monoid: fencedSum(['f32', 'u32']),
  };
  const totals = reduceChunks(counting);
  const sums = (lowering: Lowering): Value[] => totals.traversal.state(lowering).slice(0, 1);
  const carries = carriesOf(scan, { ...totals.traversal, state: sums });
  // The end is kept as bits, which order as floats do if it is not negative. Else there is none.
  const carryOf = (step: StepBuilder): Value[] => {
    const [end, terms] = [carries.next(step).bitcast('u32'), totals.carry(step)[1]];
    const isBounded = terms.lt(UNBOUNDED).and(end.le(INFINITY_BITS));
    const orNever = (limit: Value): Value => select(isBounded, limit, 2 ** 31 - 1);
    return [...carries.carry(step), orNever(end.bitcast('i32')), orNever(terms)];
  };
  const bounded: Sink = (step, [local, count, start, end, terms]) => {
    const below = start.add(local).bitcast('i32').min(end);
    return sink(step, [select(count.lt(terms), below, end).bitcast('f32')]);
  };
  scanChunks(counting, bounded, carryOf);
}

function scanChained({ draft, traversal, monoid, exclusive, chunk }: Scan, sink: Sink): void {
  const { step, fold, variant } = foldOf(draft, traversal, monoid, chunk, sink);
  const tiles = fold.length > chunk ? fold.outer * chunksOf(fold) : 0;
  const workspace = step.bindWorkspace(lookBackWords(tiles, monoid.types.length));
  const algorithm = { kind: 'chained-scan', exclusive, workspace, ...fold } as const;
  draft.steps.push(step.finish('scan rows', algorithm, [variant, exclusive]));
}

function scanAll(scan: Scan, sink: Sink): void {
  const onGpu = scan.draft.target.side === 'gpu';
  if (scan.traversal.inner.length === 0)
    (onGpu || isChunked(scan) ? scanChained : scanChunks)(scan, sink);
  else if (onGpu && isMonotone(scan.monoid) && isChunked(scan)) scanBoundedColumns(scan, sink);
  else scanNestedColumns(scan, sink);
}

export function emitScan(draft: Draft, node: NodeOf<'scan'>, writes: readonly Write[]): void {
  const named = monoidNamed(node.monoid, [scalarType(node.dtype)]);
  const fenced = isFloatSum(named);
  const plain = fenced ? fencedSum(named.types) : named;
  const state = (lowering: Lowering): Value[] => {
    const [x, ...keys] = node.inputs.map((input) => lowering.value(input));
    return [fenced ? x.rounded() : x, ...keys];
  };
  const traversal = chooseTraversal(draft, node.shape, [node.axis], state, false);
  const sink: Sink = (step, running) =>
    writeAll(
      draft.lowering(step, node.shape, groupsOf(traversal), stateByPart(draft, node, running)),
      writes,
    );
  const monoid = node.inputs.length > 1 ? keyed(plain) : plain;
  scanAll(scanOf(draft, traversal, monoid, node.exclusive, true), sink);
}
