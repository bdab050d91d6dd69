// The nodes of a pass.
import { fromPairs } from '../../expr/complex/parts.js';
import { phased } from '../../extension/phased.js';
import { scalarType } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import { sizeOf } from '../../tensor/shape.js';
import { convolve, transform, transformReal } from './algorithms.js';
import { linesOf } from './lines.js';
import { radicesOf, type Parts, type Pass, type Side } from './pass.js';
import { storeFor } from './store.js';
import { tileOf } from './tiles.js';
import { computedTwiddles, tabledTwiddles, twiddleTable } from './twiddles.js';

/** `tables` are for a pass that convolves. */
export function runPass(x: Parts, pass: Pass, side: Side, tables: Parts = []): Parts {
  const { axis, length, bins, untangles, convolves, interleaves, precision } = pass;
  const { dtype, shape: given } = x[0];
  const shape = given.with(axis, bins ?? given[axis]);
  const radices = radicesOf(length, side);
  // Untangling has the twiddles of one more stage, of radix 2.
  const twiddled = untangles ? [...radices, 2] : radices;
  // For one line, a table of twiddles costs more than it saves.
  const isTabled = side === 'cpu' && twiddled.length > 1 && sizeOf(given) > length;

  function write(kernel: PhaseWriter): void {
    const lines = linesOf(kernel, pass, dtype);
    const tile = tileOf(kernel, lines.grid, pass);
    const workspace = {
      radices,
      type: scalarType(precision),
      tile,
      after: storeFor(kernel, radices, tile, precision),
      twiddle: isTabled
        ? tabledTwiddles(kernel.inputs.at(-1)!)
        : computedTwiddles(kernel, precision),
    };
    if (convolves) convolve(workspace, lines, shape[axis], kernel.inputs.slice(x.length));
    else if (untangles) transformReal(workspace, lines, length);
    else transform(workspace, lines, bins ?? length);
  }

  const results = phased({
    name: 'fft',
    settings: [pass],
    inputs: [...x, ...tables, ...(isTabled ? [twiddleTable(twiddled, precision)] : [])],
    results: interleaves ? [{ shape: [...shape, 2], dtype }] : x.map(() => ({ shape, dtype })),
    copies: radices[0],
    movesPairs: true,
    isUnconditional: true,
    write,
  });
  return interleaves ? fromPairs(results[0]).inputs : results;
}
