// Each matrix is one lane's. The kernel is a loop of one round whose state is the results, so the
// planner fuses work into both ends of it, and it can itself be in the step of a user's loop.
import { constant } from '../../expr/leaves.js';
import { makeNode, type Loop, type Node } from '../../expr/node.js';
import { stack, view } from '../../expr/ops/views.js';
import { applied } from '../../expr/promotion.js';
import { scalarType, type Value } from '../../ir/value.js';
import { Budget } from '../../loops/ration.js';
import { positionsAlong } from '../../tensor/layout.js';
import { range, sizeOf, type Shape } from '../../tensor/shape.js';
import { guard, placesOf, statusOf } from '../failure.js';
import { unitOf, type Job } from './job.js';
import { Unrolled, type Register } from './unrolled.js';

/** An iteration repeats its code, so more work than this is no more code. */
const MOST_CODE = 3000;

/** The entries of each result, from those of the operands and then the matrix's place. */
function unroll(job: Job, entries: readonly Value[]): Value[][] {
  const { algorithm, batch, failure } = job;
  const phases = new Unrolled();
  const rest = entries.map((value): Register => ({ value }));
  const operands = job.operands.map(({ shape, dtype }) => {
    const own = shape.slice(batch.length);
    return phases.arrayOf(rest.splice(0, sizeOf(own)), scalarType(dtype), own);
  });
  const shapes = job.results.map(({ shape }) => shape.slice(batch.length));
  const held = shapes.map((shape) => range(sizeOf(shape)).map((): Register => ({})));
  const results = held.map((own, i) => phases.arrayOf(own, scalarType(job.dtype), shapes[i]));
  const verdict = algorithm.write(unitOf(job, phases, operands, results));
  const status = failure && statusOf(verdict!());
  return held.map((registers) =>
    registers.map(({ value }) =>
      failure ? guard(failure, value!, status!, rest[0].value!) : value!,
    ),
  );
}

/** A node for each entry of a matrix, in row-major order. */
function entriesOf(x: Node, batch: Shape): Node[] {
  const own = range(x.shape.length).slice(batch.length);
  return positionsAlong(x.shape, own).map((pinned) =>
    view(
      x,
      batch,
      x.shape.map((_, axis) =>
        own.includes(axis) ? { start: pinned[axis], step: 0 } : { start: 0, step: 1, axis },
      ),
    ),
  );
}

/** The reverse, for a matrix of this shape. */
function assembled(entries: readonly Node[], [length, ...inner]: Shape): Node {
  if (length === undefined) return entries[0];
  const size = sizeOf(inner);
  const slabs = range(length).map((i) => assembled(entries.slice(i * size, (i + 1) * size), inner));
  return stack(slabs, entries[0].shape.length);
}

function bodyOf(job: Job, key: string, captures: readonly Node[]): Node[] {
  const { batch, results } = job;
  const entries = captures.flatMap(({ shape, dtype }, i) =>
    entriesOf(makeNode({ kind: 'variable', index: 1 + results.length + i, shape, dtype }), batch),
  );
  // All the entries of one matrix are lowered in turn, and share one run of the algorithm.
  let last: { given: readonly Value[]; values: Value[][] } | undefined;
  const run = (given: readonly Value[]): Value[][] => {
    if (!last?.given.every((value, i) => value === given[i]))
      last = { given, values: unroll(job, given) };
    return last.values;
  };
  return results.map(({ shape, dtype }, part) => {
    const own = range(sizeOf(shape.slice(batch.length))).map((i) => {
      const lower = (...given: Value[]): Value => run(given)[part][i];
      return applied({ name: `${key} ${part} ${i}`, cost: 1, lower }, dtype, entries);
    });
    return assembled(own, shape.slice(batch.length));
  });
}

export function inRegisters(job: Job): Node[] {
  const { algorithm, batch, dtype, parts, operands, results, failure } = job;
  const captures = failure ? [...operands, placesOf(failure, batch)] : operands;
  const initial = results.map((result) => constant(0, result.dtype, result.shape));
  const inputs = [constant(1, 'int32', batch), ...initial, ...captures];
  const shapes = operands.map(({ shape }) => shape);
  const key = JSON.stringify([algorithm.name, algorithm.settings, dtype, parts, shapes, failure]);
  const cost = algorithm.work * parts ** 2;
  const demand = { rounds: 1, isOpen: false, cost, code: Math.min(cost, MOST_CODE), inner: [] };
  const loop: Loop = {
    key,
    shape: batch,
    next: bodyOf(job, key, captures),
    siblings: new Map(),
    axes: inputs.map(({ shape }) =>
      shape.map((_, axis) => (axis < batch.length ? axis : undefined)),
    ),
    tables: [],
    checks: !!failure?.raises,
    usesFloat64: dtype === 'float64',
    demand,
    ration: new Budget(sizeOf(batch)).ration(demand),
    inSlices: () => nodes,
  };
  const nodes = results.map((type, part) =>
    makeNode({ kind: 'loop', loop, part, ...type }, inputs),
  );
  return nodes;
}
