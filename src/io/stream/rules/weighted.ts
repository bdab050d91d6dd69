// Weighted means and covariances, written with the reductions and the product that stream.
import { isComplex } from '../../../expr/lift.js';
import type { Node } from '../../../expr/node.js';
import { extremum } from '../../../expr/ops/reductions.js';
import { floatDType } from '../../../expr/promotion.js';
import { checkAxes, range } from '../../../tensor/shape.js';
import type { Call, Rule } from '../call.js';
import { folded } from '../combiners.js';
import { placeholder } from '../placeholders.js';
import { lengthOf } from './reductions.js';

/** Whether an axis has length 1. Where only the data will tell, it gives what decides that. */
function unitAlong(call: Call, x: Node, axis: number): unknown {
  const length = call.trace.fullShape(x)[axis];
  if (!Number.isNaN(length)) return length === 1;
  const cut = call.cutOf(x);
  return cut ? cut.extent.path || false : x;
}

export const average: Rule = (call) => {
  const { axis = null, keepdims = false, weights: given = null } = call.given;
  const x = call.node('x');
  if (call.options.flag('returned')) call.needWhole();
  if (given === null) return call.apply('mean', { x, axis, keepdims });

  let weights = call.node('weights');
  const [rank, axes] = [x.shape.length, checkAxes('average', call.options.get('axis'), x.shape)];
  const matched = weights.shape.length === rank ? range(rank) : axes;
  if (weights.shape.length !== rank) {
    if (weights.shape.length !== 1 || axes.length !== 1) call.needWhole();
    const others = range(rank).filter((at) => at !== axes[0]);
    weights = call.apply('expandDims', { x: weights, axis: others });
  }
  // A product would broadcast these, which `average` refuses.
  if (matched.some((at) => unitAlong(call, x, at) !== unitAlong(call, weights, at)))
    call.needWhole();
  if (isComplex(x) || isComplex(weights)) call.needWhole();
  const [values, factors] = [x, weights].map((node) =>
    call.apply(floatDType([x, weights]), { x: node }),
  );
  const products = call.apply('mul', { x: values, y: factors });
  const [weighted, total] = [products, factors].map((terms) =>
    call.apply('sum', { x: terms, axis, keepdims }),
  );
  const condition = call.apply('eq', { x: total, y: 0 });
  return call.apply('div', {
    x: weighted,
    y: call.apply('where', { condition, x: NaN, y: total }),
  });
};

/** Each row less its least value, since float32 would blur integers that are far from zero. */
function aboveLeast(call: Call, rows: Node, label: string): Node {
  const x = call.apply(rows.dtype, { x: rows });
  const least = call.total({
    label,
    operands: [x],
    model: placeholder([x.shape[0], 1], x.dtype),
    partials: (piece) => [extremum('min', piece, { axes: [1] })],
    // Unlike `min`, it has an answer for no observations.
    combiner: () => folded('min', { shape: [x.shape[0], 1], dtype: x.dtype }),
  });
  return call.apply('uint32', { x: call.apply('sub', { x, y: least }) });
}

/** A row for each variable, less its mean. The observations must be what is cut. */
function deviationsOf(call: Call): Node {
  const { options } = call;
  if (options.has('fweights') || options.has('aweights')) call.needWhole();
  const given = (options.has('y') ? ['x', 'y'] : ['x']).map(call.node);
  if (given.some((x) => isComplex(x) || x.shape.length > 2)) call.needWhole();
  const dtype = floatDType(given);
  const rows = given.map((x, i) => {
    const asRows =
      x.shape.length === 1
        ? call.apply('expandDims', { x, axis: 0 })
        : call.apply('transpose', { x, axes: options.flag('rowvar', true) ? [0, 1] : [1, 0] });
    if (call.cutOf(asRows)?.axis !== 1) call.needWhole();
    const isBlurred = (x.dtype === 'int32' || x.dtype === 'uint32') && dtype === 'float32';
    const floats = call.apply(dtype, {
      x: isBlurred ? aboveLeast(call, asRows, `least ${i}`) : asRows,
    });
    const centre = call.apply('mean', { x: floats, axis: 1, keepdims: true });
    return call.apply('sub', { x: floats, y: centre });
  });
  return rows.length === 1 ? rows[0] : call.apply('concat', { arrays: rows });
}

const scatterOf = (call: Call, rows: Node): Node =>
  call.apply('matmul', { a: rows, b: call.apply('transpose', { x: rows }) });

const scalarIfOne = (call: Call, x: Node): Node =>
  x.shape[0] === 1 ? call.apply('reshape', { x, shape: [] }) : x;

export const cov: Rule = (call) => {
  const rows = deviationsOf(call);
  const ddof = call.options.number('ddof', Number(!call.options.flag('bias')));
  const count = call.apply(rows.dtype, { x: lengthOf(call, rows) });
  const freedom = call.apply('maximum', { x: call.apply('sub', { x: count, y: ddof }), y: 0 });
  return scalarIfOne(call, call.apply('div', { x: scatterOf(call, rows), y: freedom }));
};

export const corrcoef: Rule = (call) => {
  const rows = deviationsOf(call);
  // As unit vectors, their products stay in range.
  const lengths = call.apply('norm', { x: rows, axis: 1, keepdims: true });
  const scatter = scatterOf(call, call.apply('div', { x: rows, y: lengths }));
  const roots = call.apply('sqrt', { x: call.apply('diagonal', { x: scatter }) });
  const ratios = call.apply('div', { x: scatter, y: call.apply('outer', { a: roots, b: roots }) });
  return scalarIfOne(call, call.apply('clip', { x: ratios, min: -1, max: 1 }));
};
