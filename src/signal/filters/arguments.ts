// The arguments that the filters share.
import { isComplex } from '../../expr/lift.js';
import type { Node } from '../../expr/node.js';
import { castTo, dtypeOfNode } from '../../expr/complex/parts.js';
import { dtypeError, floatDType } from '../../expr/promotion.js';
import { Options } from '../../operations/operation.js';
import { anyDTypes, checkDType, holds, isComplexDType } from '../../tensor/dtype.js';
import { isFloat, rangeOf, realDType, type DType } from '../../tensor/dtype.js';
import { checkAxes, checkWhole, listOf, shapeError } from '../../tensor/shape.js';
import { EDGES, type BoundaryMode, type Edge } from './edges.js';

/** One value for all the axes that are filtered, or a value for each. */
export type PerAxis<T> = T | readonly T[];

/** The options of every filter. */
export interface FilterOptions {
  /** What the array holds past its ends. The default is `'reflect'`. */
  readonly mode?: PerAxis<BoundaryMode>;
  /** The value past the ends, for the mode `'constant'`. The default is 0. */
  readonly cval?: number;
  /** The axes to filter, by default all. `[0, 1]` leaves the channels of an image alone. */
  readonly axes?: PerAxis<number>;
}

/** The options of a filter over a box. */
export interface WindowOptions extends FilterOptions {
  /** Moves the window this far towards the start of each axis. The default is 0. */
  readonly origin?: PerAxis<number>;
}

/** The choice of a result's dtype. */
export interface OutputOption<O> {
  /** The dtype of the result, by default that of the array. It must be a float, or hold all of that. */
  readonly output?: O;
}

export const FILTER_OPTIONS = ['mode', 'cval', 'axes', 'output'];

const MODES = Object.keys(EDGES) as BoundaryMode[];

export const modeOf = (operation: string, mode: unknown): BoundaryMode =>
  new Options(operation, { mode }).choice('mode', ...MODES);

/** The axes that one call filters, and what it was given for each. */
export class FilteredAxes {
  readonly operation: string;
  readonly axes: number[];
  readonly edges: Edge[];

  constructor(
    private readonly options: Options,
    { shape }: Node,
  ) {
    this.operation = options.operation;
    this.axes = checkAxes(this.operation, options.get('axes'), shape);
    this.edges = this.each('mode', options.get('mode')).map(
      (mode) => EDGES[modeOf(this.operation, mode)],
    );
  }

  each(name: string, given: unknown): unknown[] {
    const { operation, axes } = this;
    if (!Array.isArray(given) && !ArrayBuffer.isView(given)) return axes.map(() => given);
    const list = listOf(given);
    if (list.length === axes.length) return list;
    const problem = `${name} has ${list.length} values, for ${axes.length} axes.`;
    throw shapeError(operation, `${problem} Give one for each, or choose the axes with axes.`);
  }

  /** Where windows of these sizes start, counted from the element that they are for. */
  starts(sizes: readonly number[]): number[] {
    return this.each('origin', this.options.get('origin') ?? 0).map((given, i) => {
      const start = 0 - (sizes[i] >> 1) - checkWhole(this.operation, 'origin', given);
      if (start <= 0 && start > -sizes[i]) return start;
      const allowed = `from ${0 - (sizes[i] >> 1)} to ${(sizes[i] - 1) >> 1}`;
      const problem = `origin must be ${allowed} for a size of ${sizes[i]}, not ${given}.`;
      throw shapeError(this.operation, problem);
    });
  }

  /** `cval`, if a mode uses it. */
  fill(dtype: DType): number {
    const cval = this.options.number('cval', 0);
    return this.edges.includes('constant') ? checkFill(this.operation, cval, dtype) : 0;
  }
}

export function checkFill(operation: string, cval: number, dtype: DType): number {
  if (holds(dtype, cval)) return cval;
  throw dtypeError(operation, `cval ${cval} does not fit ${dtype}. Give output: 'float32'.`);
}

export function refuseBool(operation: string, { dtype }: Node): void {
  if (dtype === 'bool')
    throw dtypeError(operation, "bool cannot hold a weighted sum. Give output: 'float32'.");
}

/** `x` in the dtype of the result, which SciPy calls `output`. */
export function asOutput(options: Options, x: Node, ...others: Node[]): Node {
  const { operation } = options;
  // Plain numbers are floats, as they are to `cx.tensor`, and so is `i * 1.0`.
  const own = x.weak || x.shadow ? floatDType(others) : dtypeOfNode(x);
  const dtype = checkDType(operation, options.get('output') ?? own, anyDTypes);
  const part = realDType(dtype);
  const { min, max } = rangeOf(x.dtype);
  const isWideEnough = isFloat(part) || (holds(part, min) && holds(part, max));
  if (isWideEnough && (isComplexDType(dtype) || !isComplex(x))) return castTo(operation, x, dtype);
  const problem = `an output of ${dtype} cannot hold ${dtypeOfNode(x)}.`;
  throw dtypeError(operation, `${problem} Cast the result with astype.`);
}
