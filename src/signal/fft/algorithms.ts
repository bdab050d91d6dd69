// What the kernel of a pass does. Its first stage reads the input and its last writes the result, so
// fast memory is used only between stages.
import { literal, select, type Value } from '../../ir/value.js';
import type { Readable } from '../../plan/phased/writer.js';
import { scaled, swapped, times, untangled, type Complex } from './arithmetic.js';
import { butterfly } from './butterfly.js';
import type { Lines } from './lines.js';
import { stagesOf, type Stage, type Workspace } from './stage.js';
import type { Item } from './tiles.js';

/** `least` is the lowest that `place` can be. */
type Read = (line: Value[], place: Value, least: number) => Complex;

/** Runs the forward stages, and gives the last one's bins to `finish`. */
function forward(
  stages: readonly Stage[],
  read: Read,
  finish: (item: Item, bins: Complex[], stage: Stage) => void,
): void {
  stages.forEach((stage, index) =>
    stage.each((item) => {
      const line = index === 0 && item.line();
      const points = line
        ? stage.places(item).map((place, i) => read(line, place, i * stage.offsets))
        : stage.twiddled(item, stage.getPoints(item));
      if (index < stages.length - 1) stage.setBins(item, butterfly(points));
      else finish(item, butterfly(points), stage);
    }),
  );
}

/** Visits the indices that can be below `end`. Index i is from `i * span` up, and below the next. */
function below(
  end: number,
  indices: readonly Value[],
  span: number,
  visit: (index: Value, i: number, when?: Value) => void,
): void {
  indices.forEach((index, i) => {
    if (i * span < end) visit(index, i, (i + 1) * span > end ? index.lt(end) : undefined);
  });
}

/** Writes the first `count` bins of each line's transform. */
export function transform(workspace: Workspace, lines: Lines, count: number): void {
  forward(stagesOf(workspace), lines.read, (item, bins, stage) => {
    const line = item.line();
    below(count, stage.bins(item), stage.blocks, (bin, i, when) =>
      lines.write(line, bin, bins[i], when),
    );
  });
}

/** The `length` points are pairs of real values. Writes twice their `length + 1` bins. */
export function transformReal(workspace: Workspace, lines: Lines, length: number): void {
  const { radices, tile, after, twiddle } = workspace;
  forward(stagesOf(workspace), lines.read, (item, bins, stage) => stage.setBins(item, bins));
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

/**
 * All of Bluestein's algorithm: each line times the chirp, convolved with a filter, times the chirp.
 * `tables` has the parts of the chirp and of the filter's spectrum. The way back is the same stages
 * transposed, which take the spectrum in the order that it was left in.
 */
export function convolve(
  workspace: Workspace,
  lines: Lines,
  count: number,
  tables: readonly Readable[],
): void {
  const [chirp, filter] = [0, 2].map((i) => (at: Value): Complex => [
    tables[i].at(at),
    tables[i + 1].at(at),
  ]);
  const [n] = tables[0].shape;
  const stages = stagesOf(workspace);
  const [first, ...middle] = stages.slice(0, -1);
  const zero = literal(0, workspace.type);
  const padded: Read = (line, place, least) => {
    if (least >= n) return [zero, zero];
    if (least + first.offsets <= n) return times(lines.read(line, place), chirp(place));
    const [re, im] = times(lines.read(line, place.min(n - 1)), chirp(place.min(n - 1)));
    return [select(place.lt(n), re, zero), select(place.lt(n), im, zero)];
  };
  const back = (stage: Stage, item: Item, bins: Complex[]): void =>
    stage.setPoints(item, stage.twiddled(item, butterfly(bins)));

  forward(stages, padded, (item, bins, stage) => {
    const filtered = stage.bins(item).map((bin, i) => swapped(times(bins[i], filter(bin))));
    back(stage, item, filtered);
  });
  for (const stage of middle.reverse())
    stage.each((item) => back(stage, item, stage.getBins(item)));
  first.each((item) => {
    const [line, points] = [item.line(), butterfly(first.getBins(item))];
    below(count, first.places(item), first.offsets, (place, i, when) => {
      const weight = chirp(when ? place.min(n - 1) : place);
      lines.write(line, place, times(swapped(points[i]), weight), when);
    });
  });
}
