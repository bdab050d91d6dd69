// Views and joins, by copying one element at a time.
import { at, broadcastShapes, fill, fromEnd, range, sizeOf, tabulate } from './plain.js';
import { astype, sharedDType } from './promotion.js';

export const reshape = (x, shape) => ({
  ...x,
  shape: shape.map((length) => (length === -1 ? x.data.length / -sizeOf(shape) : length)),
});

export const flatten = (x) => reshape(x, [x.data.length]);

/** Each result axis is [axis of x, the positions along it]. */
function gather(x, picks) {
  const offsets = picks.map(([axis, picked]) => {
    const stride = sizeOf(x.shape.slice(axis + 1));
    return picked.map((position) => position * stride);
  });
  const shape = offsets.map(({ length }) => length);
  const data = new x.data.constructor(sizeOf(shape));
  let next = 0;
  const visit = (axis, from) => {
    if (axis === shape.length) data[next++] = x.data[from];
    else for (const offset of offsets[axis]) visit(axis + 1, from + offset);
  };
  visit(0, 0);
  return { dtype: x.dtype, shape, data };
}

export function broadcastTo(x, shape) {
  if (x.data.length === 1) return fill(x.dtype, shape, () => x.data[0]);
  if (sizeOf(shape) === x.data.length) return { ...x, shape };
  const padded = reshape(
    x,
    shape.map((_, axis) => x.shape[axis - shape.length + x.shape.length] ?? 1),
  );
  return gather(
    padded,
    shape.map((length, axis) => [axis, range(length).map((i) => i % padded.shape[axis])]),
  );
}

export function transpose(x, axes = range(x.shape.length).reverse()) {
  return gather(
    x,
    axes.map((axis) => [fromEnd(axis, axes.length), range(x.shape.at(axis))]),
  );
}

export function flip(x, { axis = range(x.shape.length) } = {}) {
  const flipped = [axis].flat().map((each) => fromEnd(each, x.shape.length));
  return gather(
    x,
    x.shape.map((length, each) => [
      each,
      flipped.includes(each) ? range(length).reverse() : range(length),
    ]),
  );
}

/** The positions that Python's `start:stop:step` picks. */
function positions([start, stop, step]: (number | null)[], length) {
  step ??= 1;
  const [low, high] = step > 0 ? [0, length] : [-1, length - 1];
  const clamp = (bound) => Math.min(Math.max(fromEnd(bound, length), low), high);
  const [first, last] = step > 0 ? [low, high] : [high, low];
  const end = stop == null ? last : clamp(stop);
  const picked = [];
  for (let i = start == null ? first : clamp(start); (end - i) * step > 0; i += step)
    picked.push(i);
  return picked;
}

/** Each selector is an index, null for a new axis, or [start, stop, step]. */
export function slice(x, ...selectors) {
  const shape = [];
  const picks = [];
  while (selectors.length > 0 || picks.length < x.shape.length) {
    const selector = selectors.length > 0 ? selectors.shift() : [];
    const length = x.shape[picks.length];
    if (selector === null) shape.push(1);
    else if (typeof selector === 'number') picks.push([fromEnd(selector, length)]);
    else {
      picks.push(positions(selector, length));
      shape.push(picks.at(-1).length);
    }
  }
  return reshape(gather(x, [...picks.entries()]), shape);
}

export function concat(list, { axis = 0 } = {}) {
  const dtype = sharedDType(list);
  axis = fromEnd(axis, list[0].shape.length);
  const owners = list.flatMap((part) => range(part.shape[axis]).map((i) => [part, i]));
  return tabulate(dtype, list[0].shape.with(axis, owners.length), (index) => {
    const [part, i] = owners[index[axis]];
    return at(part, index.with(axis, i));
  });
}

export function stack(list, { axis = 0 } = {}) {
  const parts = list.map((part) => astype(part, sharedDType(list)));
  const shape = broadcastShapes(parts.map((part) => part.shape));
  axis = fromEnd(axis, shape.length + 1);
  const layer = (part) => reshape(broadcastTo(part, shape), shape.toSpliced(axis, 0, 1));
  return concat(parts.map(layer), { axis });
}
