// An algorithm with the stack that it runs on, and how its unit meets stored arrays.
import type { Node } from '../../expr/node.js';
import type { Result } from '../../extension/phased.js';
import type { Operand, Value } from '../../ir/value.js';
import type { LocalDType } from '../../plan/phased/phases.js';
import type { Readable, Writable } from '../../plan/phased/writer.js';
import { range, type Shape } from '../../tensor/shape.js';
import type { Failure } from '../failure.js';
import { Scalar } from './scalar.js';
import { Unit, type Algorithm, type Entries, type Output, type Phases } from './unit.js';

/** Its arrays are as they are stored: a complex one has a last axis for its two parts. */
export interface Job {
  readonly algorithm: Algorithm;
  readonly batch: Shape;
  readonly dtype: LocalDType;
  readonly parts: number;
  readonly operands: readonly Node[];
  readonly results: readonly Result[];
  readonly failure?: Failure;
}

/** The arrays hold one matrix each. */
export function unitOf(
  { dtype, parts }: Job,
  phases: Phases,
  operands: readonly Pick<Readable, 'at'>[],
  results: readonly (Pick<Writable, 'set'> | undefined)[],
  strip?: Value,
): Unit {
  const places = (indices: readonly Operand[]): (readonly Operand[])[] =>
    parts === 1 ? [indices] : range(parts).map((part) => [...indices, part]);
  const inputs = operands.map((operand): Entries => ({
    at: (...indices) => new Scalar(places(indices).map((place) => operand.at(...place))),
  }));
  const outputs = results.map((result): Output => ({
    isRead: !!result,
    set: (indices, value) =>
      value instanceof Scalar
        ? places(indices).forEach((place, part) => result?.set(place, value.parts[part]))
        : result?.set(indices, value),
  }));
  return new Unit(phases, dtype, parts, inputs, outputs, strip);
}
