// Each matrix is one workgroup's, or one thread's.
import type { Node } from '../../expr/node.js';
import { phased } from '../../extension/phased.js';
import type { Operand, Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import { guarded, statusOf } from '../failure.js';
import { unitOf, type Job } from './job.js';

export function inPhases(job: Job): Node[] {
  const { algorithm, batch, parts, operands, results, failure } = job;
  const { name, settings, strips = 1, work } = algorithm;

  function write(kernel: PhaseWriter): void {
    const coordinates = kernel.units([...batch, strips]);
    const [place, strip] = [coordinates.slice(0, -1), coordinates.at(-1)];
    const inputs = kernel.inputs.map((input) => ({
      at: (...indices: Operand[]) => input.at(...place, ...indices),
    }));
    const outputs = kernel.outputs.map(
      (output) =>
        output && {
          set: (indices: readonly Operand[], value: Value) =>
            output.set([...place, ...indices], value),
        },
    );
    const verdict = algorithm.write(
      unitOf(
        job,
        kernel,
        inputs,
        results.map((_, i) => outputs[i]),
        strip,
      ),
    );
    const status = kernel.outputs[results.length];
    if (!status) return;
    const value = statusOf(verdict!());
    // Every strip comes to the same verdict.
    kernel.each(1, [strip!.eq(0).convert('i32'), 1], () => status.set(place, value));
  }

  const nodes = phased({
    name,
    settings: [settings, parts],
    inputs: operands,
    results: [...results, { shape: batch, dtype: 'int32' }],
    copies: 2 * parts,
    foldWork: (work * parts ** 2) / 2,
    write,
  });
  const status = nodes.pop()!;
  return failure ? nodes.map((node) => guarded(failure, node, status)) : nodes;
}
