// Gathers, scatters, masks and counting, as serial loops.
import {
  at,
  fill,
  fromEnd,
  isFloat,
  isPlain,
  plain,
  range,
  Refusal,
  sizeOf,
  tabulate,
  unravel,
} from './plain.js';
import { astype } from './promotion.js';
import { broadcastTo, flatten } from './views.js';

const wrap = (index, length) => ((index % length) + length) % length;

function resolve(index, length, mode) {
  if (mode === 'wrap') return wrap(index, length);
  if (mode === 'clip') return Math.min(Math.max(index, 0), length - 1);
  if (index < -length || index >= length) throw new Refusal('index');
  return fromEnd(index, length);
}

const keptBy = (mask) => range(mask.data.length).filter((i) => mask.data[i] !== 0);

/** The whole numbers that a scatter adds wrap, where a cast would saturate. */
function addends(values, dtype) {
  const given = isPlain(values) ? values : plain('float64', [values], []);
  const cast = astype(given, dtype);
  return fill(dtype, given.shape, (i) =>
    dtype !== 'bool' && Number.isInteger(given.data[i]) ? given.data[i] : cast.data[i],
  );
}

const combiners = { set: (_, b) => b, add: (a, b) => a + b, min: Math.min, max: Math.max };

/** The bin of `value`: each holds its left edge, and the last its right edge too. */
function binOf(value, edges) {
  if (!(value >= edges[0] && value <= edges.at(-1))) return -1;
  return Math.min(
    edges.findLastIndex((edge) => edge <= value),
    edges.length - 2,
  );
}

/** NumPy computes even edges in float64, and rounds them to the dtype of float data. */
function edgesOf(x, bins, bounds) {
  if (Array.isArray(bins)) return bins;
  let [low, high] = bounds ?? [Math.min(...x.data), Math.max(...x.data)];
  if (low === high) [low, high] = [low - 0.5, high + 0.5];
  const edges = range(bins + 1).map((i) => (i === bins ? high : low + i * ((high - low) / bins)));
  return x.dtype === 'float32' ? edges.map(Math.fround) : edges;
}

export const indexing = {
  lookup(table, x) {
    if (table.data.length === 0) throw new Refusal('shape');
    const { data } = isFloat(x.dtype) ? astype(x, 'int32') : x;
    return fill(table.dtype, x.shape, (i) => table.data[wrap(data[i], table.data.length)]);
  },
  take(x, indices, { axis = undefined, mode = 'raise' } = {}) {
    if (axis === undefined) return indexing.take(flatten(x), indices, { axis: 0, mode });
    axis = fromEnd(axis, x.shape.length);
    const rank = indices.shape.length;
    return tabulate(x.dtype, x.shape.toSpliced(axis, 1, ...indices.shape), (index) => {
      const picked = at(indices, index.slice(axis, axis + rank));
      return at(x, index.toSpliced(axis, rank, resolve(picked, x.shape[axis], mode)));
    });
  },
  compact(x, mask, { size = undefined } = {}) {
    const rowShape = x.shape.slice(mask.shape.length);
    const width = sizeOf(rowShape);
    const rows = keptBy(mask);
    return fill(x.dtype, [size ?? rows.length, ...rowShape], (i) => {
      const row = rows[Math.floor(i / width)];
      return row === undefined ? 0 : x.data[row * width + (i % width)];
    });
  },
  nonzero(x) {
    const kept = keptBy(x);
    if (x.shape.length === 1) return plain('int32', kept);
    return tabulate(
      'int32',
      [x.shape.length, kept.length],
      ([axis, i]) => unravel(kept[i], x.shape)[axis],
    );
  },
  expand(base, mask, packed) {
    const width = sizeOf(base.shape.slice(mask.shape.length));
    const rows = keptBy(mask);
    if (packed.shape[0] < rows.length) throw new Refusal('index');
    const values = astype(packed, base.dtype).data;
    const data = base.data.slice();
    rows.forEach((row, i) => data.set(values.subarray(i * width, (i + 1) * width), row * width));
    return { ...base, data };
  },
  scatter(base, indices, values, { op = 'set', mode = 'raise' } = {}) {
    const rowShape = base.shape.slice(1);
    const width = sizeOf(rowShape);
    const cast = (op === 'add' ? addends : astype)(values, base.dtype);
    const updates = broadcastTo(cast, [...indices.shape, ...rowShape]).data;
    const result = Float64Array.from(base.data);
    indices.data.forEach((index, i) => {
      const start = resolve(index, base.shape[0], mode) * width;
      for (let j = 0; j < width; j++) {
        result[start + j] = combiners[op](result[start + j], updates[i * width + j]);
      }
    });
    return fill(base.dtype, base.shape, (i) =>
      base.dtype === 'bool' ? result[i] !== 0 : result[i],
    );
  },
  bincount(
    x,
    { weights = undefined, length = x.data.reduce((a, b) => Math.max(a, b + 1), 0) } = {},
  ) {
    const totals = new Float64Array(length);
    x.data.forEach((bin, i) => {
      if (bin < 0 || bin >= length) throw new Refusal('index');
      totals[bin] += weights ? weights.data[i] : 1;
    });
    return plain(weights?.dtype ?? 'int32', totals);
  },
  histogram(x, { bins = 10, range: bounds = undefined } = {}) {
    const edges = edgesOf(x, bins, bounds);
    const counts = new Int32Array(edges.length - 1);
    for (const value of x.data) if (binOf(value, edges) >= 0) counts[binOf(value, edges)]++;
    return plain('int32', counts);
  },
  histogram2d(x, y, { bins = 10, range: bounds = [] } = {}) {
    const [rows, columns] = Array.isArray(bins) ? bins : [bins, bins];
    const [xEdges, yEdges] = [edgesOf(x, rows, bounds[0]), edgesOf(y, columns, bounds[1])];
    const counts = new Int32Array(rows * columns);
    x.data.forEach((value, i) => {
      const [row, column] = [binOf(value, xEdges), binOf(y.data[i], yEdges)];
      if (row >= 0 && column >= 0) counts[row * columns + column]++;
    });
    return plain('int32', counts, [rows, columns]);
  },
};
