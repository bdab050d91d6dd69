import type { KernelReport } from '../backend.js';
import { LaneworkError } from '../errors.js';
import type { Side } from '../schedule/cost.js';
import { sizeOf } from '../tensor/shape.js';
import type { Hardware } from './hardware.js';
import type { Request, Settled } from './request.js';
import { reasonFor, type Choice, type Scheduler } from './scheduler.js';
import { settle } from './stages.js';
import { Handle, Storage } from './storage.js';

/** Where and how a job would run now. It prints as a table. */
export interface Explanation {
  readonly backend: Side;
  readonly reason: string;
  readonly kernels: readonly KernelReport[];
  toString(): string;
}

export function explanation(
  backend: Side,
  reason: string,
  kernels: readonly KernelReport[],
): Explanation {
  const toString = (): string => {
    const rows = [
      backend === 'cpu'
        ? ['kernel', 'tasks', 'elements each', 'runs as']
        : ['kernel', 'grid', 'block'],
      ...kernels.map(({ name, grid, block, threads }) => [
        name,
        grid.join(' x '),
        block.join(' x '),
        ...(threads ? [`SIMD, ${threads} thread${threads > 1 ? 's' : ''}`] : []),
      ]),
    ];
    const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
    const lines = rows.map((row) =>
      `  ${row.map((cell, i) => cell.padEnd(widths[i])).join('  ')}`.trimEnd(),
    );
    return [`${backend}: ${reason}`, ...lines].join('\n');
  };
  return Object.defineProperty({ backend, reason, kernels }, 'toString', { value: toString });
}

/** Runs nothing. Where a length depends on data, it plans for the most that there could be. */
export function explain(request: Request, hardware: Hardware, scheduler: Scheduler): Explanation {
  const kernels: KernelReport[] = [];
  let choice: Choice | undefined;
  const describe = (stage: Settled): void => {
    const storages = stage.graph.sources.map((source) =>
      source instanceof Handle ? source.storage : new Storage(source.dtype, source.length),
    );
    choice ??= scheduler.choose(stage, storages, false);
    const backend =
      hardware[
        stage.graph.usesFloat64 ? scheduler.choose(stage, storages, false).side : choice.side
      ]!;
    for (const step of scheduler.planFor(stage, backend.target).steps)
      kernels.push(...backend.describe(step));
  };
  try {
    const last = settle(request, {
      store(stage) {
        describe(stage);
        return stage.results.map(({ dtype, shape }) => ({ dtype, length: sizeOf(shape) }));
      },
      numbers: (_, typical) => typical,
    });
    describe(last as Settled);
  } catch (error) {
    // A guessed length need not fit what follows it, and the stages up to there are still true.
    if (!choice || !(error instanceof LaneworkError) || error.code === 'dtype') throw error;
  }
  return explanation(choice!.side, reasonFor(choice!), kernels);
}
