// The nodes of a phased kernel. They bring its code for both back ends, so only an entry that
// has such a kernel carries that.
import { phasedWasm } from '../../cpu-fallback/algorithms/phased.js';
import type { KernelCode } from '../../cpu-fallback/codegen/kernel-code.js';
import { makeNode, type Node } from '../expr/node.js';
import { phasedWgsl } from '../gpu/wgsl/kernels/phased.js';
import type { Prelude } from '../gpu/wgsl/prelude.js';
import type { Program } from '../ir/program.js';
import type { Draft } from '../plan/draft.js';
import type { View } from '../plan/lower.js';
import { allStages, isPhase, totalOver, type Stage } from '../plan/phased/phases.js';
import { PhaseWriter, type Hints } from '../plan/phased/writer.js';
import { costOf } from '../plan/step-builder.js';
import { phasedGeometry } from '../schedule/gpu/phased.js';
import type { GpuSetup } from '../schedule/gpu/setup.js';
import { sizeOf } from '../tensor/shape.js';

export type Result = Pick<Node, 'shape' | 'dtype'>;

export interface PhasedKernel extends Hints {
  /** What an explanation calls it. */
  readonly name: string;
  /** All that `write` depends on, besides the side and the shapes and dtypes of the arrays. */
  readonly settings?: readonly unknown[];
  /** Real arrays, whose elementwise work is fused in. Their dtypes must be settled, by a cast. */
  readonly inputs: readonly Node[];
  /** The kernel must write every element of each. */
  readonly results: readonly Result[];
  /** In how many places it reads one input. By default 1. */
  readonly copies?: number;
  /** About how many additions a unit spends in folds, which the scheduler cannot count. */
  readonly foldWork?: number;
  /** Called when the kernel is planned. */
  write(kernel: PhaseWriter): void;
}

const programsOf = (stage: Stage): Program[] =>
  isPhase(stage) ? [stage.extent, stage.body] : stage.condition ? [stage.condition] : [];

/** What the programs do not tell of the generated code. */
const outlineOf = (stage: Stage): string =>
  isPhase(stage) ? 'phase' : `${stage.word}${!!stage.condition}(${stage.stages.map(outlineOf)})`;

function emit(kernel: PhasedKernel, draft: Draft, node: Node, to: readonly View[]): void {
  const writer = new PhaseWriter(draft, node.inputs, to, kernel);
  kernel.write(writer);
  const { phased, step } = writer;
  const { units, stages, spills } = phased;
  const work = totalOver(stages, ({ most, body }) => most * costOf(body)) + (kernel.foldWork ?? 0);
  const algorithm = {
    kind: 'extension',
    units,
    elements: Math.max(...[...node.inputs, ...kernel.results].map(({ shape }) => sizeOf(shape))),
    work: 1 + units * work,
    programs: allStages(stages).flatMap(programsOf),
    toWasm: (code: KernelCode) => phasedWasm(code, phased),
    toWgsl: (prelude: Prelude) => phasedWgsl(prelude, phased),
    geometryOn: (setup: GpuSetup) => phasedGeometry(setup, phased),
  } as const;
  draft.steps.push(step.finish(kernel.name, algorithm, [stages.map(outlineOf), spills]));
}

export function phased(kernel: PhasedKernel): Node[] {
  const { inputs, results, settings = [], copies = 1 } = kernel;
  const types = results.map(({ shape, dtype }) => [shape, dtype]);
  const name = `${kernel.name} ${JSON.stringify([settings, types])}`;
  return results.map(({ shape, dtype }, part) =>
    makeNode(
      {
        kind: 'extension',
        name,
        part,
        copies,
        shape,
        dtype,
        emit: (draft: Draft, node, to) => emit(kernel, draft, node, to),
      },
      inputs,
    ),
  );
}
