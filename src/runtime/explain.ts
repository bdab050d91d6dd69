import type { KernelReport } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { textOf, type Message, type Spelling } from '../notes.js';
import type { Side } from '../schedule/cost.js';
import type { Choice } from '../schedule/side.js';
import { sizeOf } from '../tensor/shape.js';
import type { Executor } from './executor.js';
import { ResolvedRequest, storedAs, type Request } from './request.js';
import { Handle, Storage } from './storage.js';

/** Where and how a job would run now. It prints as a table. */
export interface Explanation {
  /** The side that the scheduler picks. */
  readonly backend: Side;
  /** Why it picks that side, in words. */
  readonly reason: string;
  /** Each dispatch in order, with its grid, its block and its source. */
  readonly kernels: readonly KernelReport[];
  /** The side and the reason, and then a row for each dispatch. */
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
): Explanation {
  const toString = (spell?: Spelling): string =>
    [`${backend}: ${textOf(reason, spell)}`, ...formatTable(backend, kernels)].join('\n');
  return Object.defineProperty({ backend, reason: textOf(reason), kernels }, 'toString', {
    value: toString,
  });
}

/** Runs nothing. Where a length depends on data, it plans for the most that there could be. */
export function explain(executor: Executor, request: Request): Explanation {
  const dispatches: KernelReport[] = [];
  let first: Choice | undefined;
  const describe = (stage: ResolvedRequest): void => {
    const storages = stage.graph.sources.map((source) =>
      source instanceof Handle ? source.storage : new Storage(source.dtype, source.length),
    );
    first ??= executor.choose(stage, storages);
    const { side } = stage.graph.usesFloat64 ? executor.choose(stage, storages) : first;
    const backend = executor.hardware[side]!;
    for (const step of executor.plans.planFor(stage, backend.target).steps)
      dispatches.push(...backend.describe(step));
  };
  try {
    const stages = request.stages();
    let stage = stages.next([]);
    while (!stage.done) {
      const probe = stage.value;
      if ('numbers' in probe) {
        stage = stages.next(probe.optional && first?.side === 'gpu' ? [] : probe.typical);
      } else {
        describe(ResolvedRequest.of(probe.store));
        stage = stages.next(
          probe.store.map(({ dtype, shape }) => storedAs({ dtype, length: sizeOf(shape) }, shape)),
        );
      }
    }
    describe(stage.value);
  } catch (error) {
    // A guessed length need not fit what follows it, and the stages up to there are still true.
    if (!first || !(error instanceof LaneworkError) || error.code === 'dtype') throw error;
  }
  return explanation(first!.side, first!.reason, dispatches);
}
