// Scatter, with no float atomics and no dependence on timing: its bits repeat.
import { isFloat } from '../../tensor/dtype.js';
import { ceilDiv, roundUp, shapeError, sizeOf } from '../../tensor/shape.js';
import { iota } from '../leaves.js';
import { recipe, type Node, type Traits, type Update } from '../node.js';
import { cast, dtypeError, widened } from '../promotion.js';
import { op, where } from './elementwise.js';
import { gather, inRange, type IndexMode } from './gather.js';
import { reduce, scan } from './reductions.js';
import { put, radixSort, runEdges, tally } from './sort.js';
import { broadcastTo, flatten, insertAxis, reshape } from './views.js';

const asRow = (x: Node): Node => insertAxis(x, 0);

/** For many updates to few places: each chunk fills a table of its own, and the tables are merged. */
function throughTables(base: Node, keys: Node, values: Node, update: Update, traits: Traits): Node {
  const [bins, count] = [sizeOf(base.shape), keys.shape[0]];
  const chunk = roundUp(Math.max(4 * bins, traits.sortTile, ceilDiv(count, 1024)), 4);
  const merged = (monoid: Exclude<Update, 'set'>, entries: Node): Node => {
    const tables = tally(monoid, [asRow(keys), asRow(entries)], bins, chunk);
    return reshape(reduce(monoid, [tables], { axes: [0, 1] }), base.shape);
  };
  if (update === 'set') {
    const last = merged('max', iota([count]));
    return where(op('lt', last, 0), base, gather(values, op('maximum', last, 0)));
  }
  // A float32 bin would stop growing once it dwarfed the addends.
  const dtype = update === 'sum' && isFloat(base.dtype) ? 'float64' : widened(base.dtype);
  const combine = ({ sum: 'add', min: 'minimum', max: 'maximum' } as const)[update];
  return cast(op(combine, cast(base, dtype), merged(update, cast(values, dtype))), base.dtype);
}

/** For the rest: sorts the updates by place, scans each run, and lets its last element write. */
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
    return throughTables(target, keys, flatten(entries), update, traits);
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
