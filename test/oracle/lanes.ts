// Operations along an axis: reductions, scans and ordering, each a loop over one lane of numbers.
import { fill, fromEnd, isFloat, plain, range, Refusal, sizeOf } from './plain.js';
import { fits, floatOf, widened } from './promotion.js';
import { flatten, transpose } from './views.js';

/** Splits x into the runs of elements that differ only along `axes`. */
function lanesOf(x, axes) {
  const kept = range(x.shape.length).filter((axis) => !axes.includes(axis));
  const order = [...kept, ...axes];
  const { data } = order.every((axis, i) => axis === i) ? x : transpose(x, order);
  const length = sizeOf(axes.map((axis) => x.shape[axis]));
  const shape = kept.map((axis) => x.shape[axis]);
  const lanes = range(sizeOf(shape)).map((lane) => {
    const values = [];
    for (let i = 0; i < length; i++) values.push(data[lane * length + i]);
    return values;
  });
  return { lanes, shape, length };
}

const reduction =
  (dtypeOf, ofLane, { needsElements = false } = {}) =>
  (x, { axis = range(x.shape.length), keepdims = false, ddof = 0 } = {}) => {
    const axes = [axis]
      .flat()
      .map((each) => fromEnd(each, x.shape.length))
      .sort();
    const { lanes, shape, length } = lanesOf(x, axes);
    if (needsElements && length === 0) throw new Refusal('shape');
    const dtype = dtypeOf(x.dtype);
    const values = lanes.map((lane) => ofLane(lane, { dtype, ddof }));
    return plain(
      dtype,
      values,
      keepdims ? x.shape.map((n, i) => (axes.includes(i) ? 1 : n)) : shape,
    );
  };

const total = (lane) => lane.reduce((a, b) => a + b, 0);
const mean = (lane) => total(lane) / lane.length;
const min = (lane) => (lane.length ? lane.reduce((a, b) => Math.min(a, b)) : NaN);
const max = (lane) => (lane.length ? lane.reduce((a, b) => Math.max(a, b)) : NaN);
const numbers = (lane) => lane.filter((value) => !Number.isNaN(value));
const skippingNaN = (ofLane) => (lane, options) => ofLane(numbers(lane), options);

function sum(lane, { dtype }) {
  // Exact up to 2^21 addends of 32 bits.
  const exact = total(lane);
  if (!fits(dtype, exact)) throw new Refusal('overflow');
  return exact;
}

const prod = (lane, { dtype }) => lane.reduce(isFloat(dtype) ? (a, b) => a * b : Math.imul, 1);

function variance(lane, { ddof }) {
  // The plain mean of data far from zero is too coarse to judge float64 by.
  const shifted = lane.map((value) => value - lane[0]);
  const centre = mean(shifted);
  return total(shifted.map((value) => (value - centre) ** 2)) / Math.max(lane.length - ddof, 0);
}

const deviation = (lane, options) => Math.sqrt(variance(lane, options));

function firstIndexOf(lane, value) {
  return lane.findIndex((each) => each === value || Object.is(each, value));
}

function nanArg(extreme) {
  return (lane) => {
    if (numbers(lane).length === 0) throw new Refusal('index');
    return firstIndexOf(lane, extreme(numbers(lane)));
  };
}

const extremum = (ofLane) => reduction((dtype) => dtype, ofLane, { needsElements: true });
const position = (ofLane) => reduction(() => 'int32', ofLane, { needsElements: true });

export const reductions = {
  sum: reduction(widened, sum),
  prod: reduction(widened, prod),
  mean: reduction(floatOf, mean),
  var: reduction(floatOf, variance),
  std: reduction(floatOf, deviation),
  min: extremum(min),
  max: extremum(max),
  argmin: position((lane) => firstIndexOf(lane, min(lane))),
  argmax: position((lane) => firstIndexOf(lane, max(lane))),
  nansum: reduction(widened, skippingNaN(sum)),
  nanprod: reduction(widened, skippingNaN(prod)),
  nanmean: reduction(floatOf, skippingNaN(mean)),
  nanvar: reduction(floatOf, skippingNaN(variance)),
  nanstd: reduction(floatOf, skippingNaN(deviation)),
  nanmin: extremum(skippingNaN(min)),
  nanmax: extremum(skippingNaN(max)),
  nanargmin: position(nanArg(min)),
  nanargmax: position(nanArg(max)),
  all: reduction(
    () => 'bool',
    (lane) => lane.every((value) => value !== 0),
  ),
  any: reduction(
    () => 'bool',
    (lane) => lane.some((value) => value !== 0),
  ),
  count: reduction(
    () => 'int32',
    (lane) => lane.filter((value) => value !== 0).length,
  ),
  norm: reduction(floatOf, (lane) => Math.sqrt(total(lane.map((value) => value * value)))),
};

/** Replaces each lane along `axis` by `ofLane` of it, which has `length` elements. */
function mapLanes(x, axis, dtype, ofLane, length = x.shape.at(axis)) {
  axis = fromEnd(axis, x.shape.length);
  const { lanes, shape } = lanesOf(x, [axis]);
  const mapped = lanes.map(ofLane);
  const result = fill(dtype, [...shape, length], (i) => mapped[Math.floor(i / length)][i % length]);
  if (axis === shape.length) return result;
  return transpose(result, range(shape.length).toSpliced(axis, 0, shape.length));
}

const scan =
  (dtypeOf, identity, combine) =>
  (x, { axis = undefined, exclusive = false } = {}) =>
    mapLanes(axis === undefined ? flatten(x) : x, axis ?? 0, dtypeOf(x.dtype), (lane) => {
      let running = identity;
      return lane.map((value) => {
        const before = running;
        running = combine(running, value, x.dtype);
        return exclusive ? before : running;
      });
    });

export const scans = {
  cumsum: scan(widened, 0, (a, b, dtype) => (isFloat(dtype) ? a + b : (a + b) | 0)),
  cummin: scan(
    (dtype) => dtype,
    Infinity,
    (a, b) => Math.min(a, b),
  ),
  cummax: scan(
    (dtype) => dtype,
    -Infinity,
    (a, b) => Math.max(a, b),
  ),
};

/** NaN is the largest, and -0 equals 0. */
const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : +Number.isNaN(a) - +Number.isNaN(b));
const rising = (lane) => range(lane.length).sort((i, j) => ascending(lane[i], lane[j]));
const falling = (lane) => range(lane.length).sort((i, j) => ascending(lane[j], lane[i]));

export const ordering = {
  sort: (x, { axis = -1 } = {}) => mapLanes(x, axis, x.dtype, (lane) => lane.sort(ascending)),
  argsort: (x, { axis = -1 } = {}) => mapLanes(x, axis, 'int32', rising),
  topk: (x, k, { axis = -1 } = {}) =>
    mapLanes(
      x,
      axis,
      x.dtype,
      (lane) =>
        falling(lane)
          .slice(0, k)
          .map((i) => lane[i]),
      k,
    ),
  argtopk: (x, k, { axis = -1 } = {}) =>
    mapLanes(x, axis, 'int32', (lane) => falling(lane).slice(0, k), k),
  unique(x) {
    const sorted = Array.from(x.data).sort(ascending);
    return plain(
      x.dtype,
      sorted.filter((value, i) => i === 0 || ascending(sorted[i - 1], value) !== 0),
    );
  },
  searchsorted(sorted, x, { side = 'left' } = {}) {
    const comesBefore = (a, b) => ascending(a, b) < (side === 'left' ? 0 : 1);
    const place = (value) =>
      sorted.data.reduce((count, each) => count + +comesBefore(each, value), 0);
    return plain('int32', Array.from(x.data, place), x.shape);
  },
};
