// Subscripts, gathers and compaction.
import { LaneworkError } from '../../../errors.js';
import { complex } from '../../../expr/complex/parts.js';
import { isComplex, leavesOf } from '../../../expr/lift.js';
import { isNode, type Node } from '../../../expr/node.js';
import { alongLeadingAxes } from '../../../expr/ops/compaction.js';
import { clip, op } from '../../../expr/ops/elementwise.js';
import { gather } from '../../../expr/ops/gather.js';
import { fillEllipsis } from '../../../expr/ops/slice.js';
import { broadcastTo } from '../../../expr/ops/views.js';
import { cast, checkInteger } from '../../../expr/promotion.js';
import type { Item } from '../../../formula/item.js';
import { checkAxis, MAX_ELEMENTS, range, sizeOf } from '../../../tensor/shape.js';
import { type Call, type Given, nodesIn, type Rule } from '../call.js';
import { picked } from '../combiners.js';
import type { Extent } from '../extent.js';
import { InputsNeededWhole } from '../trace.js';
import { broadcastWith, outermost } from './elementwise.js';
import { lengthOf } from './reductions.js';

/** The positions that `mask` keeps. Equal masks give extents that line up. */
function keptBy(call: Call, mask: Node): Extent {
  const { extent, axis } = call.cutOf(mask)!;
  if (axis !== 0) call.needWhole([mask]);
  const scale = extent.scale * sizeOf(mask.shape.slice(1));
  const path = `${extent.path} where ${call.trace.markOf(mask).id ?? call.id}`;
  return { input: extent.input, path, scale, length: NaN, start: NaN };
}

/** `x` and a mask for its axes from `at` on, cut alike. */
function alignMask(call: Call, x: Node, mask: Node, at: number): Node[] {
  const lead = call.cutOf(mask) ? mask : x;
  const pair = [call.align(x, at, lead), call.align(mask, 0, lead)];
  return pair.every(call.cutOf) ? pair : call.needWhole();
}

function compacted(call: Call, given: Given, mask: Node): Item {
  const extent = keptBy(call, mask);
  return call.marked(call.site.build(call.name, given), given, ({ shape }) => {
    const unknown = range(shape.length).filter((axis) => Number.isNaN(shape[axis]));
    return unknown.length === 1 ? { extent, axis: unknown[0] } : call.needWhole();
  });
}

export const compact: Rule = (call) => {
  if (call.options.has('size')) call.needWhole();
  const [x, mask] = alignMask(call, call.node('x'), call.node('mask'), 0);
  return compacted(call, { x, mask }, mask);
};

export const nonzero: Rule = (call) => {
  const x = call.node('x');
  const { start, length } = call.cutOf(x)!.extent;
  if (Number.isNaN(start)) call.needWhole();
  const int64 = length > MAX_ELEMENTS;
  if (!int64 && start + x.shape[0] > MAX_ELEMENTS) {
    const problem = 'the indices pass 2^31, which was not known when they began to be written.';
    throw new LaneworkError('limit', `nonzero: ${problem} Convert the input to .npy first.`);
  }
  const local = compacted(call, { x }, x) as Node;
  const offset = x.shape.length === 1 ? start : x.shape.map((_, axis) => [axis ? 0 : start]);
  const placed = call.site.build('add', {
    x: call.site.build(int64 ? 'float64' : 'int32', { x: local }),
    y: offset,
  }) as Node;
  const coordinatesIn = local.coordinatesIn?.with(0, length);
  return call.trace.mark({ ...placed, coordinatesIn }, { ...call.trace.markOf(local), int64 });
};

/** Rows by indices that are whole, such as those of `x[argmin(d)]`. Each piece gives those that it has. */
function gathered(call: Call, x: Node, item: Item): Node {
  const { extent, axis } = call.cutOf(x)!;
  const given = call.site.node(item);
  const isWide = !!call.trace.markOf(given).int64 || Math.abs(item as number) > MAX_ELEMENTS;
  if (!isWide) checkInteger('take', 'indices', given);
  if (Number.isNaN(extent.start) || given.dynamic || given.dtype === 'bool') call.needWhole([x]);
  if (x.shadow || x.weak || x.logical) call.needWhole([x]);
  const length = typeof item === 'number' && item >= 0 ? 0 : lengthOf(call, x);
  const reach = Math.max(extent.length || 0, extent.start + x.shape[axis]);
  const isLong = isWide || reach > MAX_ELEMENTS;
  // A large unsigned index must stay out of range, and not wrap to a negative one.
  const mayWrap = !isLong && given.dtype === 'uint32';
  const bounded = mayWrap ? call.apply('minimum', { x: item, y: MAX_ELEMENTS }) : item;
  const indices = call.apply(isLong ? 'float64' : 'int32', { x: bounded });
  const places = call.apply('where', {
    condition: call.apply('lt', { x: indices, y: 0 }),
    x: call.apply('add', { x: indices, y: length }),
    y: indices,
  });
  const missing = (rows: number): Error => {
    const which = typeof item === 'number' ? `index ${item}` : 'an index';
    return new LaneworkError('index', `${call.name}: ${which} is out of range for length ${rows}.`);
  };
  const [re, im] = leavesOf(x).map((_, part) => {
    const model = gather(leavesOf(x)[part], places, axis);
    return call.total({
      label: `${part}`,
      operands: [x, places],
      model,
      partials(piece, wanted) {
        const [local, last] = [op('sub', wanted, extent.start), piece.shape[axis] - 1];
        const inside = clip(local, 0, last);
        const isOwn = alongLeadingAxes(op('eq', local, inside), model.shape.length - axis);
        const values = gather(leavesOf(piece)[part], cast(inside, 'int32'), axis);
        return [values, broadcastTo(isOwn, model.shape)];
      },
      combiner: () => picked(model, missing),
    });
  });
  return isComplex(x) ? complex(re, im) : re;
}

export const take: Rule = (call) => {
  const { options } = call;
  let x = call.node('x');
  if (call.cutOf(call.node('indices'))) {
    call.allowCut('indices');
    return call.withinRows();
  }
  if (!options.has('axis')) x = call.apply('ravel', { x });
  else if (checkAxis('take', options.get('axis'), x.shape) !== call.cutOf(x)!.axis)
    return call.withinRows();
  if (options.choice('mode', 'raise', 'wrap', 'clip') !== 'raise') call.needWhole();
  return gathered(call, x, call.given.indices);
};

/** The part of `start:stop:step` that lies in this piece, the extent that it gives, and whether that is at most 1. */
function withinPiece(call: Call, x: Node, bounds: (number | null)[]): [Item, Extent, boolean] {
  const { extent, axis } = call.cutOf(x)!;
  const step = bounds[2] ?? 1;
  const [from, to] = [bounds[0] ?? 0, bounds[1] ?? Infinity].map((bound) =>
    bound < 0 ? Math.max(bound + extent.length, 0) : bound,
  );
  if (!(step > 0) || Number.isNaN(extent.start + from + to)) call.needWhole([x]);
  const keptBefore = (position: number): number =>
    Math.max(0, Math.ceil((Math.min(position, to) - from) / step));
  const [start, end] = [extent.start, extent.start + x.shape[axis]].map(keptBefore);
  const first = Math.max(from + start * step - extent.start, 0);
  // Arrays of different lengths can give slices of one length, but cannot be read in step.
  const keepsLengthsApart = to === Infinity && step === 1;
  const origin = keepsLengthsApart ? '' : extent.length || extent.input;
  const path = `${extent.path} ${from}:${to}:${step} of ${origin} by ${extent.scale}`;
  const local = end > start ? [first, first + (end - start - 1) * step + 1, step] : [0, 0];
  const length = keptBefore(extent.length);
  return [local, { ...extent, path, start, length }, length <= 1 || to - from <= step];
}

const isMask = (item: Item): item is Node => isNode(item) && item.dtype === 'bool';
const axesUsedBy = (item: Item): number =>
  item === null || item === '...' ? 0 : isMask(item) ? item.shape.length : 1;
const axesUsed = (items: readonly Item[]): number =>
  items.reduce<number>((sum, item) => sum + axesUsedBy(item), 0);
const keepsAll = (item: Item): boolean =>
  Array.isArray(item) && !item[0] && (item[1] ?? null) === null && (item[2] ?? 1) === 1;

export const slice: Rule = (call) => {
  const x = call.node('x');
  const written = [call.options.get('axes') ?? []].flat(1) as Item[];
  if (written.some((item) => typeof item === 'string' && item !== '...')) call.needWhole();
  const items = fillEllipsis(x, written, axesUsed(written)) as Item[];
  const arrays = nodesIn(items);
  // The parser takes `nonzero` for coordinates only if it sees the shapes that they are in.
  if (arrays.some(({ coordinatesIn }) => coordinatesIn)) {
    const inputs = [x, ...arrays].flatMap((each) => call.trace.cutInputsOf(each));
    throw new InputsNeededWhole('indexing by nonzero', inputs);
  }
  const own = call.cutOf(x);
  const axisOf = (place: number): number => axesUsed(items.slice(0, place));
  const place = own
    ? items.findIndex((_, i) => axisOf(i + 1) > own.axis)
    : items.findIndex((item) => call.cutOf(item));
  const item = items[place];

  if (isMask(item)) {
    if (arrays.length > 1) call.needWhole();
    const [values, mask] = alignMask(call, x, item, axisOf(place));
    return compacted(call, { x: values, axes: items.with(place, mask) }, mask);
  }
  if (arrays.some(call.cutOf)) {
    if (own) call.needWhole([x]);
    if (arrays.some(isMask)) call.needWhole();
    const lead = outermost(call, arrays);
    const axes = items.map((each) => (isNode(each) ? broadcastWith(call, lead, each) : each));
    return call.withinRows({ x, axes });
  }
  if (keepsAll(item)) return call.withinRows();
  if (Array.isArray(item)) {
    const [local, extent, isSingle] = withinPiece(call, x, item as (number | null)[]);
    const axes = [...range(own!.axis).map(() => []), local];
    const part = call.site.build('slice', { x, axes });
    const rows = call.marked(part, { x }, () => ({ extent, axis: own!.axis }));
    // One position broadcasts, as a whole array does.
    const kept = isSingle ? call.site.allRows(call.name, rows as Node) : rows;
    return call.apply('slice', { x: kept, axes: items.with(place, []) });
  }
  const isAlone = arrays.every((each) => each === item);
  if (!isAlone || (place > 0 && isNode(item) && item.shape.length > 0)) call.needWhole();
  return gathered(call, call.apply('slice', { x, axes: items.with(place, []) }), item);
};
