import type { KernelReport } from '../backend.js';
import { LaneworkError } from '../errors.js';
import type { Loop, Probe } from '../expr/node.js';
import { textOf, type Message, type Spelling } from '../notes.js';
import type { Side } from '../schedule/cost.js';
import type { Choice } from '../schedule/side.js';
import { sizeOf } from '../tensor/shape.js';
import type { Executor } from './executor.js';
import { stepsOf } from './plan-run.js';
import { Request, ResolvedRequest, storedAs } from './request.js';
import { Handle, Storage } from './storage.js';

/** Where and how a job would run now. It prints as a table. */
export interface Explanation {
  /** The side that the scheduler picks. */
  readonly backend: Side;
  /** Why it picks that side, in words. */
  readonly reason: string;
  /** Each dispatch in order, with its grid, its block and its source. */
  readonly kernels: readonly KernelReport[];
  /** If there are loops: how each runs, and why. A replayed one has one round in `kernels`. */
  readonly loops?: readonly string[];
  /** The side and the reason, a line for each loop, and then a row for each dispatch. */
  toString(): string;
  /** @internal */
  toString(spell: Spelling): string;
}

function formatTable(backend: Side, dispatches: readonly KernelReport[]): string[] {
  const rows = [
    backend === 'cpu'
      ? ['kernel', 'tasks', 'elements each', 'runs as']
      : ['kernel', 'grid', 'block'],
    ...dispatches.map(({ name, grid, block, threads }) => [
      name,
      grid.join(' x '),
      block.join(' x '),
      ...(threads ? [`SIMD, ${threads} thread${threads > 1 ? 's' : ''}`] : []),
    ]),
  ];
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  return rows.map((row) =>
    `  ${row.map((cell, i) => cell.padEnd(widths[i])).join('  ')}`.trimEnd(),
  );
}

export function explanation(
  backend: Side,
  reason: Message,
  kernels: readonly KernelReport[],
  loops: readonly string[] = [],
): Explanation {
  const toString = (spell?: Spelling): string =>
    [`${backend}: ${textOf(reason, spell)}`, ...loops, ...formatTable(backend, kernels)].join('\n');
  const fields = { backend, reason: textOf(reason), kernels, ...(loops.length > 0 && { loops }) };
  return Object.defineProperty(fields, 'toString', { value: toString });
}

function describeKernelLoop({ history, ration }: Loop): string {
  const line = `${history ? 'accumulate' : 'loop'}: inside one kernel, since each element needs only its own state`;
  return ration.mayOverrun ? `${line}. If one runs long, it starts again in slices` : line;
}

/** Runs nothing. Where a length depends on data, it plans for the most that there could be. */
export function explain(executor: Executor, request: Request): Explanation {
  const dispatches: KernelReport[] = [];
  const loops: string[] = [];
  let first: Choice | undefined;
  let hasGuessed = false;
  const storagesOf = ({ graph }: ResolvedRequest): Storage[] =>
    graph.sources.map((source) =>
      source instanceof Handle ? source.storage : new Storage(source.dtype, source.length),
    );
  const sideFor = (stage: ResolvedRequest): Side => {
    const storages = storagesOf(stage);
    first ??= executor.choose(stage, storages);
    return (stage.graph.usesFloat64 ? executor.choose(stage, storages) : first).side;
  };
  const describe = (stage: ResolvedRequest): void => {
    const backend = executor.hardware[sideFor(stage)]!;
    for (const step of stepsOf(executor.plans.planFor(stage, backend.target), storagesOf(stage)))
      dispatches.push(...backend.describe(step));
    for (const loop of new Set(stage.graph.loops)) loops.push(describeKernelLoop(loop));
  };
  const answer = (probe: Probe): readonly unknown[] => {
    hasGuessed ||= 'numbers' in probe;
    if ('numbers' in probe) return probe.optional && first?.side === 'gpu' ? [] : probe.typical;
    if ('sideFor' in probe) return [sideFor(ResolvedRequest.of(probe.sideFor))];
    if ('replay' in probe) {
      loops.push(probe.replay.note);
      describeStages(new Request(probe.replay.phases[0].outputs));
      return [0];
    }
    describe(ResolvedRequest.of(probe.store));
    return probe.store.map(({ dtype, shape }) => storedAs({ dtype, length: sizeOf(shape) }, shape));
  };
  const describeStages = (whole: Request): void => {
    const stages = whole.stages();
    let stage = stages.next([]);
    while (!stage.done) stage = stages.next(answer(stage.value));
    describe(stage.value);
  };
  try {
    describeStages(request);
  } catch (error) {
    // A guessed length need not fit what follows it, and the stages up to there are still true.
    if (!first || !hasGuessed || !(error instanceof LaneworkError) || error.code === 'dtype')
      throw error;
  }
  return explanation(first!.side, first!.reason, dispatches, loops);
}
