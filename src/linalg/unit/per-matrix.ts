// Runs an algorithm on each matrix of some stacks.
import { asStored, castTo, componentwise, fromPairs } from '../../expr/complex/parts.js';
import { isComplex } from '../../expr/lift.js';
import type { Node } from '../../expr/node.js';
import { broadcastTo } from '../../expr/ops/views.js';
import type { LocalDType } from '../../plan/phased/phases.js';
import { complexDType } from '../../tensor/dtype.js';
import { broadcastShapes } from '../../tensor/shape.js';
import type { Failure } from '../failure.js';
import { batchOf } from '../matrices.js';
import { inPhases } from './in-phases.js';
import { inRegisters } from './in-registers.js';
import type { Job } from './job.js';
import type { Algorithm } from './unit.js';

/** The most floats that a lane holds: enough to invert a complex 4 x 4. */
const REGISTERS = 64;

export const fitsRegisters = (entries: number, operands: readonly Node[]): boolean =>
  entries * (operands.some(isComplex) ? 2 : 1) <= REGISTERS;

/** The operands are floats of one precision, and their stacks broadcast. A `failure` needs a verdict. */
export function perMatrix(algorithm: Algorithm, given: readonly Node[], failure?: Failure): Node[] {
  const batch = broadcastShapes(algorithm.name, given.map(batchOf));
  const dtype = given[0].dtype as LocalDType;
  const parts = given.some(isComplex) ? 2 : 1;
  const operands = given.map((x) => {
    const typed = parts === 1 ? x : castTo(algorithm.name, x, complexDType(dtype));
    const shape = [...batch, ...x.shape.slice(-2)];
    return asStored(componentwise([typed], (part) => broadcastTo(part, shape)));
  });
  const hasPairs = algorithm.results.map(({ kind }) => parts === 2 && !kind);
  const results = algorithm.results.map(({ shape, kind }, i) => ({
    shape: [...batch, ...shape, ...(hasPairs[i] ? [2] : [])],
    dtype: kind === 'index' ? ('int32' as const) : dtype,
  }));
  const job: Job = { algorithm, batch, dtype, parts, operands, results, failure };
  const nodes = fitsRegisters(algorithm.held ?? Infinity, given) ? inRegisters(job) : inPhases(job);
  return nodes.map((node, i) => (hasPairs[i] ? fromPairs(node) : node));
}
