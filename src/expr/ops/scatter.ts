// Scatter, with no float atomics and no dependence on timing: it is deterministic.
import { isFloat } from '../../tensor/dtype.js';
import { ceilDiv, range, roundUp, shapeError, sizeOf } from '../../tensor/shape.js';
import { iota } from '../leaves.js';
import { recipe, type Node, type Traits, type Update } from '../node.js';
import { cast, dtypeError, widened } from '../promotion.js';
import { op, where } from './elementwise.js';
import { gather, inRange, type IndexMode } from './gather.js';
import { reduce, scan } from './reductions.js';
import { put, radixSort, runEdges, tally } from './sort.js';
import { broadcastTo, flatten, insertAxis, narrow, reshape } from './views.js';

const asRow = (x: Node): Node => insertAxis(x, 0);

/** Rows up to this wide are updated whole. Wider ones are updated an element at a time. */
const WIDEST_ROW = 4;
/** Up to this many bins, each lane gets its own, so that equal keys form no dependency chain. */
const LANE_BINS = 4096;

/**
 * For many updates to few addresses: each chunk fills a table of its own, and the tables are merged.
 * `values` is [count, width], and `keys` pick rows of that width.
 */
function throughTables(base: Node, keys: Node, values: Node, update: Update, traits: Traits): Node {
  const [count, width] = values.shape;
  const size = sizeOf(base.shape);
  const copies = size <= LANE_BINS && 4 * size <= traits.tallyBins && count >= 64 * size ? 4 : 1;
  const chunk = roundUp(Math.max(16 * copies * size, traits.sortTile, ceilDiv(count, 1024)), 4);
  const lane = op('mul', op('and', iota([count]), copies - 1), size / width);
  const bin = copies === 1 ? keys : op('add', keys, lane);
  const merged = (monoid: Exclude<Update, 'set'>, columns: Node[]): Node => {
    const tables = tally(monoid, [bin, ...columns].map(asRow), (copies * size) / width, chunk);
    const all = reshape(tables, [tables.shape[1] * copies, size / width, columns.length]);
    return reduce(monoid, [all], { axes: [0] });
  };
  if (update === 'set') {
    const last = merged('max', [iota([count])]);
    const rows = gather(values, op('maximum', flatten(last), 0));
    return reshape(where(op('lt', last, 0), reshape(base, rows.shape), rows), base.shape);
  }
  // A float32 bin would stop growing once the addends fell below its precision.
  const dtype = update === 'sum' && isFloat(base.dtype) ? 'float64' : widened(base.dtype);
  const columns = range(width).map((i) => cast(flatten(narrow(values, 1, i, 1)), dtype));
  const combine = ({ sum: 'add', min: 'minimum', max: 'maximum' } as const)[update];
  return cast(
    op(combine, cast(base, dtype), reshape(merged(update, columns), base.shape)),
    base.dtype,
  );
}

/** For the rest: sorts the updates by address, scans each run, and lets its last element write. */
function throughSorting(
  base: Node,
  keys: Node,
  values: Node,
  update: Update,
  traits: Traits,
): Node {
  const bits = Math.max(1, 32 - Math.clz32(sizeOf(base.shape) - 1));
  const columns = [asRow(cast(keys, 'uint32')), asRow(cast(values, widened(values.dtype)))];
  const [places, entries] = radixSort(columns, bits, traits).map(flatten);
  const addresses = cast(places, 'int32');
  const totals = update === 'set' ? entries : scan(update, [entries, addresses], 0);
  return put(base, addresses, totals, runEdges(places, 1), update);
}

/** `rows` are int32 and in range, and `values` have the dtype of `base`. */
export function scatterRows(base: Node, rows: Node, values: Node, update: Update): Node {
  const rowShape = base.shape.slice(1);
  const spread = broadcastTo(values, [...rows.shape, ...rowShape], 'scatter');
  if (sizeOf(spread.shape) === 0) return base;
  return recipe(`scatter ${update}`, base, [base, rows, spread], (inputs, traits) => {
    const [target, places, entries] = inputs.with(1, flatten(inputs[1]));
    const width = sizeOf(rowShape);
    const keys =
      width === 1
        ? places
        : flatten(op('add', op('mul', insertAxis(places, 1), width), iota([width])));
    const bins = sizeOf(target.shape);
    const suitsTables =
      bins <= traits.tallyBins &&
      bins <= Math.max(8 * keys.shape[0], 2048) &&
      (traits.tallyFloats || update === 'set' || !isFloat(target.dtype));
    if (!suitsTables) return throughSorting(target, keys, flatten(entries), update, traits);
    const [picks, each] = width <= WIDEST_ROW ? [places, width] : [keys, 1];
    return throughTables(target, picks, reshape(entries, [picks.shape[0], each]), update, traits);
  });
}

export function scatter(
  given: Node,
  indices: Node,
  values: Node,
  update: Update,
  mode: IndexMode,
): Node {
  if (given.shape.length === 0) throw shapeError('scatter', 'the base needs an axis to index.');
  if (indices.dtype === 'bool') throw dtypeError('scatter', 'the indices are bool. Use expand.');
  const base = cast(given, given.dtype);
  const rows = inRange('scatter', indices, base.shape[0], mode);
  return scatterRows(base, rows, cast(values, base.dtype), update);
}
