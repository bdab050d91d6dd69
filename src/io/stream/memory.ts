// What a job will hold, worked out from its plans before anything is allocated, and the refusal if that is too much.
import { LaneworkError } from '../../errors.js';
import { asStored } from '../../expr/complex/parts.js';
import type { Node, Probe } from '../../expr/node.js';
import { Request, ResolvedRequest, storedAs } from '../../runtime/request.js';
import type { Runtime } from '../../runtime/runtime.js';
import { sizeOf } from '../../tensor/shape.js';
import { showBytes } from '../input.js';
import { ofKind, type Total } from './extent.js';
import { outputsOf, type Pass, withTheirNeeds } from './passes.js';
import { bytesOfNode } from './placeholders.js';
import type { Reading } from './reading.js';

/** The pieces in flight and their scratch. They count among the runtime's own memory, up to this. */
export const PIECE_ALLOWANCE = 40e6;

export const sum = (sizes: readonly number[]): number => sizes.reduce((a, b) => a + b, 0);

/** The results and the scratch of one evaluation. A length that depends on data is taken at its most. */
export function workBytes({ executor, hardware }: Runtime, nodes: readonly Node[]): number {
  const { target } = (hardware.cpu ?? hardware.gpu)!;
  let [stored, scratch] = [0, 0];
  const count = (request: ResolvedRequest): void => {
    stored += sum(request.resultBytes);
    scratch = Math.max(scratch, sum(executor.plans.planFor(request, target).scratchBytes));
  };
  const answer = (probe: Probe): readonly unknown[] => {
    if ('numbers' in probe) return probe.typical;
    if ('sideFor' in probe) return ['cpu'];
    if ('replay' in probe) return [0];
    count(ResolvedRequest.of(probe.store));
    return probe.store.map(({ dtype, shape }) => storedAs({ dtype, length: sizeOf(shape) }, shape));
  };
  try {
    const stages = new Request(nodes.map((node) => ({ node: asStored(node) }))).stages();
    let stage = stages.next([]);
    while (!stage.done) stage = stages.next(answer(stage.value));
    count(stage.value);
  } catch (error) {
    // A guessed length need not fit what follows it. A true error comes again when the job runs.
    if (!(error instanceof LaneworkError)) throw error;
  }
  return stored + scratch;
}

/** Its value as an array and as a tensor, and a combiner's float64 state, which is at most a few times the parts. */
const totalBytes = ({ model, partials, joinedFor }: Total): number =>
  2 * bytesOfNode(model) + (joinedFor ? 0 : 8 * (sizeOf(model.shape) || 0) * partials.length);

/** All but the inputs: totals, invariants, and the most that one pass or the last step works in. */
export function bytesToRun(runtime: Runtime, reading: Reading, passes: readonly Pass[]): number {
  const { trace, results } = reading;
  const needs = withTheirNeeds(trace.needsOf(results));
  const invariants = ofKind(needs, 'invariant').map(({ node }) => node);
  const carries = ofKind(needs, 'carry').map(({ partials }) => 3 * bytesOfNode(partials[1]));
  const steps = [
    ...passes.map((pass) => outputsOf(reading, pass)),
    ...invariants.map((node) => [node]),
    results.filter((node) => !trace.cutOf(node)),
  ];
  return (
    sum([...ofKind(needs, 'total').map(totalBytes), ...invariants.map(bytesOfNode), ...carries]) +
    Math.max(...steps.map((nodes) => (nodes.length > 0 ? workBytes(runtime, nodes) : 0)))
  );
}

export interface Limit {
  readonly bytes: number;
  /** The user set it. Otherwise it is what the machine has. */
  readonly isGiven: boolean;
}

/** `why` is a sentence that leads up to the sizes. `needed` may start with "over". */
export function refusal(why: string, needed: string, { bytes, isGiven }: Limit): LaneworkError {
  const limit = isGiven ? 'the memory limit is' : 'a job here can hold';
  const sizes = `That would need ${needed} of memory, and ${limit} ${showBytes(bytes)}.`;
  return new LaneworkError('limit', `${why} ${sizes}`);
}

export const cannotStream = (operation: string, what: string): string =>
  `${operation} cannot be streamed here: it needs all of ${what} at once.`;
