// The kernel of a pass. Its first stage reads the input and its last writes the result.
//
// After some stages, a line of n points is b blocks of n / b. Offset j of block f is bin f of the
// transform of points j, j + n / b, and so on. A stage of radix r makes r times as many blocks.
import { fromPairs } from '../../expr/complex/parts.js';
import { phased } from '../../extension/phased.js';
import { scalarType, type Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import type { DType } from '../../tensor/dtype.js';
import { range, sizeOf } from '../../tensor/shape.js';
import { converted, scaled, times, untangled, type Complex } from './arithmetic.js';
import { butterfly } from './butterfly.js';
import { radicesOf, type Parts, type Pass, type Side } from './pass.js';
import { rootOfUnity } from './roots.js';
import { storeFor } from './store.js';
import { tileOf, type Item } from './tiles.js';
import { circleIn, computedTwiddles, tabledTwiddles, twiddleTable } from './twiddles.js';

/** With fewer lines, a table of twiddles costs more than it saves. */
const LEAST_LINES_FOR_TABLE = 2;

/** The arrays of a pass, as lines. An inverse is a forward transform with the parts exchanged. */
function linesOf(kernel: PhaseWriter, pass: Pass, stored: DType) {
  const { axis, length, done, inverse, interleaves, precision } = pass;
  const { inputs, outputs } = kernel;
  const { shape } = inputs[0];
  const rest = shape[axis] / (done * length);
  const [re, im] = inverse ? [1, 0] : [0, 1];
  const scale = kernel.size(pass.scale, scalarType(precision));
  const [doneSize, restSize] = [done, rest].map((n) => kernel.size(n));
  const circle = circleIn(kernel, done * length, precision);
  const indicesOf = (line: Value[], outer: Value): Value[] =>
    line.toSpliced(axis, 2, rest > 1 ? outer.mul(restSize).add(line[axis + 1]) : outer);
  return {
    grid: shape.toSpliced(axis, 1, done, rest),
    read(line: Value[], point: Value): Complex {
      const at = indicesOf(line, done > 1 ? line[axis].mul(length).add(point) : point);
      const z = converted([inputs[re].at(...at), inputs[im].at(...at)], scale.type);
      return done > 1 ? times(z, rootOfUnity(line[axis].mul(point), circle)) : z;
    },
    write(line: Value[], bin: Value, z: Complex, when?: Value): void {
      const at = indicesOf(line, done > 1 ? bin.mul(doneSize).add(line[axis]) : bin);
      const result = converted(scaled(z, scale), scalarType(stored));
      [result[re], result[im]].forEach((part, i) =>
        interleaves ? outputs[0]!.set([...at, i], part, when) : outputs[i]?.set(at, part, when),
      );
    },
  };
}

function writePass(kernel: PhaseWriter, pass: Pass, stored: DType): void {
  const { length, bins = length, untangles, precision } = pass;
  const table = kernel.inputs.at(2);
  const radices = radicesOf(length, kernel.traits.side);
  const lines = linesOf(kernel, pass, stored);
  const tile = tileOf(kernel, lines.grid, pass);
  const after = storeFor(kernel, radices, tile, precision);
  const twiddle = table ? tabledTwiddles(table) : computedTwiddles(kernel, precision);

  radices.forEach((radix, stage) => {
    const blocks = sizeOf(radices.slice(0, stage));
    const offsets = length / (blocks * radix);
    const pointsOf = (item: Item): Complex[] => {
      const places = range(radix).map((point) => item.offset.add(point * offsets));
      if (stage === 0) {
        const line = item.line();
        return places.map((place) => lines.read(line, place));
      }
      return places
        .map((place) => after(stage).get(item, item.block, place))
        .map((z, point) => (point ? times(z, twiddle(radix, blocks, point, item.block)) : z));
    };
    tile.each(blocks, offsets, (item) => {
      const line = offsets === 1 && !untangles && item.line();
      butterfly(pointsOf(item)).forEach((z, digit) => {
        const bin = item.block.add(digit * blocks);
        if (!line) after(stage + 1).set(item, bin, item.offset, z);
        else if ((digit + 1) * blocks <= bins) lines.write(line, bin, z);
        else if (digit * blocks < bins) lines.write(line, bin, z, bin.lt(bins));
      });
    });
  });
  if (!untangles) return;

  const spectrum = after(radices.length);
  tile.each(Math.floor(length / 2), 1, (item) => {
    const bin = item.block.add(1);
    const pair = [bin, bin.like(length).sub(bin)];
    const [own, mirrored] = pair.map((at) => spectrum.get(item, at, item.offset));
    const line = item.line();
    untangled(own, mirrored, twiddle(2, length, 1, bin)).forEach((z, i) =>
      lines.write(line, pair[i], z),
    );
  });
  // The two ends are real.
  tile.each(1, 1, (item) => {
    const [line, zero] = [item.line(), item.offset];
    const [even, odd] = scaled(spectrum.get(item, zero, zero), 2);
    lines.write(line, zero, [even.add(odd), even.like(0)]);
    lines.write(line, zero.add(length), [even.sub(odd), even.like(0)]);
  });
}

export function runPass(x: Parts, pass: Pass, side: Side): Parts {
  const { axis, length, bins, untangles, interleaves } = pass;
  const { dtype, shape: given } = x[0];
  const shape = given.with(axis, bins ?? given[axis]);
  const radices = radicesOf(length, side);
  const stages = untangles ? [...radices, 2] : radices;
  const hasTable =
    side === 'cpu' && stages.length > 1 && sizeOf(given) >= LEAST_LINES_FOR_TABLE * length;
  const results = phased({
    name: 'fft',
    settings: [pass],
    inputs: hasTable ? [...x, twiddleTable(stages, pass.precision)] : x,
    results: interleaves ? [{ shape: [...shape, 2], dtype }] : x.map(() => ({ shape, dtype })),
    copies: radices[0],
    movesPairs: true,
    isUnconditional: true,
    write: (kernel) => writePass(kernel, pass, dtype),
  });
  return interleaves ? fromPairs(results[0]).inputs : results;
}
