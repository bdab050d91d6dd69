// Scatter, with no float atomics and no dependence on timing: it is deterministic.
import { isFinite } from '../../ir/math/float.js';
import { select } from '../../ir/value.js';
import { isFloat, type DType } from '../../tensor/dtype.js';
import { castNumber } from '../../tensor/host-data.js';
import { range, shapeError, sizeOf } from '../../tensor/shape.js';
import { iota } from '../leaves.js';
import { recipe, type Node, type Operation, type Traits, type Update } from '../node.js';
import { applied, cast, castNumbers, dtypeError, widened } from '../promotion.js';
import { op, where } from './elementwise.js';
import { gather, inRange, type IndexMode } from './gather.js';
import { reduce, scan } from './reductions.js';
import { put, radixSort, runEdges } from './sort.js';
import { chunkFor, tally, wordsPerBin } from './tally.js';
import { broadcastTo, flatten, insertAxis, narrow, reshape } from './views.js';

const asRow = (x: Node): Node => insertAxis(x, 0);

/** Rows up to this wide are updated whole. Wider ones are updated an element at a time. */
const WIDEST_ROW = 4;
/** Up to this many bins, a GPU's lanes share four copies, to thin out the atomics that meet. */
const WARP_BINS = 32;

/**
 * For many updates to few addresses: each chunk fills a table of its own, and the tables are merged.
 * On the GPU, a table too large for a workgroup is shared by all.
 * `values` is [count, width], and `keys` pick rows of that width.
 */
function throughTables(base: Node, keys: Node, values: Node, update: Update, traits: Traits): Node {
  const [count, width] = values.shape;
  const size = sizeOf(base.shape);
  const onCpu = traits.side === 'cpu';
  const copies = !onCpu && size <= WARP_BINS && count >= 64 * size ? 4 : 1;
  const chunk = chunkFor(count, copies * size * wordsPerBin(update, base.dtype, traits), traits);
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
  const addsFloats = update === 'sum' && isFloat(base.dtype);
  const dtype = addsFloats && onCpu ? 'float64' : widened(base.dtype);
  const columns = range(width).map((i) => cast(flatten(narrow(values, 1, i, 1)), dtype));
  const combine = ({ sum: 'add', min: 'minimum', max: 'maximum' } as const)[update];
  const totals = merged(update, columns);
  const old = reshape(base, totals.shape);
  const updated = cast(op(combine, cast(old, dtype), totals), base.dtype);
  // A GPU's addition may flush a subnormal, which must not happen where nothing is added.
  const result = addsFloats && !onCpu ? where(op('eq', totals, 0), old, updated) : updated;
  return reshape(result, base.shape);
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
    const words = sizeOf(target.shape) * wordsPerBin(update, target.dtype, traits);
    // A few updates to a large array are sorted, so that they cost nothing for the rest of it.
    const suitsTables =
      words <= Math.max(traits.privateWords, traits.sharedWords) &&
      words <= Math.max(8 * keys.shape[0], traits.side === 'gpu' ? 2 ** 18 : 2048);
    if (!suitsTables) return throughSorting(target, keys, flatten(entries), update, traits);
    const [picks, each] = width <= WIDEST_ROW ? [places, width] : [keys, 1];
    return throughTables(target, picks, reshape(entries, [picks.shape[0], each]), update, traits);
  });
}

/** The low 32 bits of a float that is a whole number, and else `otherwise`. */
const lowBits: Operation = {
  name: 'low bits',
  cost: 10,
  lower(x, otherwise) {
    const size = x.abs();
    const high = size.mul(2 ** -32).apply('trunc');
    const low = size.sub(high.mul(2 ** 32).rounded());
    const bits = low.convert('u32').bitcast('i32');
    const isWhole = x.eq(x.apply('trunc')).and(isFinite(x));
    return select(isWhole, select(x.lt(0), bits.neg(), bits), otherwise);
  },
};

/** Whole numbers wrap, as integers do, so that adding -1 to an unsigned dtype subtracts. */
function asAddends(values: Node, dtype: DType): Node {
  if (isFloat(dtype) || dtype === 'bool') return cast(values, dtype);
  if (values.weak) {
    const wrapped = (n: number): number => (Number.isInteger(n) ? n : castNumber(n, dtype)) | 0;
    return cast(castNumbers(values, 'int32', wrapped), dtype);
  }
  const saturated = cast(values, dtype);
  if (!isFloat(values.dtype)) return saturated;
  return cast(applied(lowBits, 'int32', [values, cast(saturated, 'int32')]), dtype);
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
  return scatterRows(base, rows, (update === 'sum' ? asAddends : cast)(values, base.dtype), update);
}
