// Counts, histograms and scatters, whose bins are summed over the pieces.
import { constant } from '../../../expr/leaves.js';
import { isComplex } from '../../../expr/lift.js';
import { isNode, type Node } from '../../../expr/node.js';
import { extremum } from '../../../expr/ops/reductions.js';
import { floatDType } from '../../../expr/promotion.js';
import type { Item } from '../../../formula/item.js';
import { withPlainNumbers } from '../../../operations/float-literals.js';
import { call as operation } from '../../../operations/index.js';
import { isFloat } from '../../../tensor/dtype.js';
import { MAX_ELEMENTS, shapeError, sizeOf } from '../../../tensor/shape.js';
import type { Call, Given, Rule } from '../call.js';
import { binned, type Combiner, folded, inLayout } from '../combiners.js';
import { placeholder } from '../placeholders.js';
import { widthsOf } from './bin-widths.js';
import { broadcast } from './elementwise.js';

/** Sums the bins that the call gives for each piece. `samples` are its operands. */
function summedBins(call: Call, given: Given, samples: readonly string[]): Node {
  const keys = [...samples, 'weights'].filter((key) => (given[key] ?? null) !== null);
  const operands = keys.map((key) => call.site.node(given[key]));
  if (!operands.every(call.cutOf)) call.needWhole();
  const model = call.site.node(call.onLongerPieces(given));
  const { axis, extent } = call.cutOf(operands[0])!;
  const each = sizeOf(operands[0].shape.with(axis, 1));
  const settings = Object.values(given).flatMap((item) => [item].flat(2).filter(isNode));
  return call.total({
    operands: [...operands, ...settings.filter((node) => !operands.includes(node))],
    model,
    partials(...pieces) {
      const all = { ...given, ...Object.fromEntries(keys.map((key, i) => [key, pieces[i]])) };
      return [operation(call.name, pieces.slice(0, samples.length), all)];
    },
    combiner: () => binned(model, each),
    isWide: !isFloat(model.dtype) && each * extent.length > MAX_ELEMENTS,
  });
}

export const bincount: Rule = (call) =>
  summedBins(call, broadcast(call, ['x', 'weights'])[0], ['x']);

/** The range that a histogram takes from its data. */
function spanOf(operation: string, model: Node): Combiner {
  const span = Float64Array.of(Infinity, -Infinity);
  let isEmpty = true;
  return {
    add([[low], [high]]) {
      span.set([Math.min(span[0], low), Math.max(span[1], high)]);
      isEmpty = false;
    },
    result() {
      if (isEmpty) span.set([0, 1]);
      if (span.every(Number.isFinite)) return inLayout(span, model);
      throw shapeError(operation, `the data spans [${span.join(', ')}]. Pass a finite range.`);
    },
  };
}

function rangeOfData(call: Call, x: Node, label: string): Node {
  const model = placeholder([2], x.dtype);
  const axes = x.shape.map((_, axis) => axis);
  return call.total({
    label,
    operands: [x],
    model,
    partials: (piece) => ['min', 'max'].map((name) => extremum(name, piece, { axes })),
    combiner: () => spanOf(call.name, model),
  });
}

export const histogram: Rule = (call) => {
  const samples = call.name === 'histogram' ? ['x'] : ['x', 'y'];
  const [given] = broadcast(call, [...samples, 'weights']);
  const forAxis = (key: string, axis: number): Item => {
    const item = withPlainNumbers(given[key] ?? null) as Item;
    return samples.length > 1 && Array.isArray(item) && item.length === 2 ? item[axis] : item;
  };
  const axes = samples.map((key, axis) => {
    const [bins, x] = [forAxis('bins', axis) ?? 10, call.site.node(given[key])];
    if (!call.cutOf(x)) call.needWhole();
    const found = typeof bins === 'number' ? () => rangeOfData(call, x, key) : () => null;
    return { x, bins, range: forAxis('range', axis) ?? found() };
  });
  const range = samples.length > 1 ? axes.map((axis) => axis.range) : axes[0].range;
  const counts = summedBins(call, { ...given, range, density: false }, samples);
  if (!call.options.flag('density')) return counts;

  const arrays = [...samples, 'weights'].map((key) => given[key]).filter(isNode);
  const dtype = floatDType(arrays);
  const totals = call.apply(dtype, { x: counts });
  return axes.reduce(
    (share, binning, axis) => {
      const widths = widthsOf(call, binning, dtype, axes.length);
      const y = axis < axes.length - 1 ? call.apply('expandDims', { x: widths, axis: 1 }) : widths;
      return call.apply('div', { x: share, y });
    },
    call.apply('div', { x: totals, y: call.apply('sum', { x: totals }) }),
  );
};

/** Sums, minima and maxima by group. A plain write is left out, since it depends on the order. */
export const scatter: Rule = (call) => {
  call.allowCut('indices', 'values');
  const update = call.options.choice('op', 'set', 'add', 'min', 'max');
  const [base, indices, values] = ['base', 'indices', 'values'].map(call.node);
  const isPlain = [base, values].every((node) => !isComplex(node)) && !base.shadow && !base.dynamic;
  if (update === 'set' || !isPlain || base.dtype === 'bool') call.needWhole();
  const rank = indices.shape.length + base.shape.length - 1;
  const lead = call.cutOf(indices) ? indices : values;
  const axis = call.cutOf(lead)!.axis + (lead === values ? rank - values.shape.length : 0);
  if (axis >= indices.shape.length) call.needWhole();
  const operands = [
    call.align(indices, axis, lead),
    call.align(values, axis - (rank - values.shape.length), lead),
  ];
  if (!call.cutOf(operands[0])) call.needWhole();

  const start = update === 'add' ? constant(0, base.dtype, base.shape) : base;
  const total = call.total({
    operands: [...operands, start],
    model: base,
    partials: (rows, addends, into) => [operation('scatter', [into, rows, addends], call.given)],
    combiner: () => folded(update === 'add' ? 'sum' : (update as 'min' | 'max'), base),
  });
  const join = { add: 'add', min: 'minimum', max: 'maximum' }[update as 'add'];
  return call.apply(base.dtype, { x: call.apply(join, { x: base, y: total }) });
};
