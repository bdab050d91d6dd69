// The arrays of a pass, as lines of complex points.
import { scalarType, type Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import type { DType } from '../../tensor/dtype.js';
import type { Shape } from '../../tensor/shape.js';
import { converted, scaled, times, type Complex } from './arithmetic.js';
import type { Pass } from './pass.js';
import { rootOfUnity } from './roots.js';
import { circleIn } from './twiddles.js';

export interface Lines {
  /** It has a place for each line. */
  readonly grid: Shape;
  read(line: Value[], point: Value): Complex;
  write(line: Value[], bin: Value, z: Complex, when?: Value): void;
}

/** An inverse is a forward transform with the two parts exchanged, before and after. */
export function linesOf(kernel: PhaseWriter, pass: Pass, stored: DType): Lines {
  const { axis, length, done, inverse, interleaves, precision } = pass;
  const { inputs, outputs } = kernel;
  const { shape } = inputs[0];
  const rest = pass.convolves ? 1 : shape[axis] / (done * length);
  const [re, im] = inverse ? [1, 0] : [0, 1];
  const scale = kernel.size(pass.scale, scalarType(precision));
  const [doneSize, restSize] = [done, rest].map((n) => kernel.size(n));
  const circle = circleIn(kernel, done * length, precision);
  const indicesOf = (line: Value[], outer: Value): Value[] =>
    line.toSpliced(axis, 2, rest > 1 ? outer.mul(restSize).add(line[axis + 1]) : outer);
  return {
    grid: shape.toSpliced(axis, 1, done, rest),
    read(line, point) {
      const at = indicesOf(line, done > 1 ? line[axis].mul(length).add(point) : point);
      const z = converted([inputs[re].at(...at), inputs[im].at(...at)], scale.type);
      return done > 1 ? times(z, rootOfUnity(line[axis].mul(point), circle)) : z;
    },
    write(line, bin, z, when) {
      const at = indicesOf(line, done > 1 ? bin.mul(doneSize).add(line[axis]) : bin);
      const result = converted(scaled(z, scale), scalarType(stored));
      [result[re], result[im]].forEach((part, i) =>
        interleaves ? outputs[0]!.set([...at, i], part, when) : outputs[i]?.set(at, part, when),
      );
    },
  };
}
