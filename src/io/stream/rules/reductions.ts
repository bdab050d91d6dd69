// Reductions over the cut axis: each piece is reduced, and a combiner merges the results.
import { isComplex } from '../../../expr/lift.js';
import type { Node } from '../../../expr/node.js';
import { difference, op } from '../../../expr/ops/elementwise.js';
import * as moments from '../../../expr/ops/moments.js';
import * as reductions from '../../../expr/ops/reductions.js';
import { lengthOver, reduce, replaceNan, wide } from '../../../expr/ops/reductions.js';
import { exactFloat } from '../../../expr/ops/shadow.js';
import { cast, floatDType } from '../../../expr/promotion.js';
import type { Item } from '../../../formula/item.js';
import type { MonoidName } from '../../../ir/monoid.js';
import { call as operation } from '../../../operations/index.js';
import { isFloat, rangeOf } from '../../../tensor/dtype.js';
import { MAX_ELEMENTS } from '../../../tensor/shape.js';
import type { Call, Given, Rule, TotalSpec } from '../call.js';
import { counted, folded, integerSum } from '../combiners.js';
import { placeholder } from '../placeholders.js';
import * as statistics from '../statistics.js';
import { crossesPieces } from './elementwise.js';

interface Reduction {
  readonly call: Call;
  readonly x: Node;
  readonly along: reductions.Over;
  /** It has the shape and the dtype of the result. */
  readonly model: Node;
  /** The values that are reduced, for each position on the cut axis. */
  readonly each: number;
  /** Whether that may be too many, over all pieces, to count in 32 bits. */
  readonly isLong: boolean;
  readonly skipsNan: boolean;
}

type Merging = Pick<TotalSpec, 'partials' | 'combiner' | 'isWide'>;

const optionsOf = ({ given: { axis = null, keepdims = false } }: Call): Given => ({
  axis,
  keepdims,
});

/** `ofComplex` gives the result from other reductions, of the parts. */
const across =
  (merging: (reduction: Reduction) => Merging, ofComplex?: (call: Call, x: Node) => Item): Rule =>
  (call) => {
    call.allowCut('x');
    const x = call.node('x');
    if (!crossesPieces(call, x)) return call.withinRows();
    const model = call.site.node(call.onLongerPieces());
    if (isComplex(x)) return ofComplex?.(call, x) ?? call.needWhole();
    const { axis, extent } = call.cutOf(x)!;
    const { options } = call;
    const along = reductions.over(call.name, x, options.get('axis'), options.flag('keepdims'));
    const each = lengthOver({ ...x, shape: x.shape.with(axis, 1) }, along);
    if (model.dynamic) call.needWhole();
    const isLong = each * extent.length > MAX_ELEMENTS;
    const skipsNan = call.name.startsWith('nan') && isFloat(x.dtype);
    const reduction = { call, x, along, model, each, isLong, skipsNan };
    const total = call.total({ operands: [x], model, ...merging(reduction) });
    const standsForFloat =
      call.trace.standsForFloat(x) && !isFloat(total.dtype) && !call.name.includes('arg');
    return standsForFloat ? exactFloat(total) : total;
  };

export const byParts = (call: Call, x: Node, given: Given = call.given): Node[] =>
  ['real', 'imag'].map((part) => call.apply(call.name, { ...given, x: call.apply(part, { x }) }));

export function componentwise(call: Call, x: Node): Node {
  const [re, im] = byParts(call, x);
  return call.apply('complex', { x: re, y: im });
}

/** The exact total of integers, as its low and high words. */
function words(x: Node, along: reductions.Over): Node[] {
  if (!(rangeOf(x.dtype).max * lengthOver(x, along) < 2 ** 30))
    return reductions.wideSum(wide(x), along);
  const total = reduce('sum', [wide(x)], along);
  return [cast(total, 'uint32'), op('shr', total, 31)];
}

const numbersIn = (x: Node, along: reductions.Over): Node =>
  reductions.count(op('eq', x, x), along);

export const sum = across(({ x, along, model, each, isLong, skipsNan }) => {
  if (!isFloat(x.dtype)) {
    const combiner = (): ReturnType<typeof integerSum> => integerSum(model, each);
    return { partials: (piece) => words(piece, along), combiner, isWide: isLong };
  }
  return {
    partials: (piece) => [reductions.sum(skipsNan ? replaceNan(piece, 0) : piece, along)],
    combiner: () => folded('sum', model),
  };
}, componentwise);

export const prod = across(({ call, x, along, model, skipsNan }) => {
  // Whether such a product wraps is told by a float that runs beside it, which is not carried.
  if (call.trace.standsForFloat(x)) call.needWhole();
  return {
    partials: (piece) => [reductions.prod(skipsNan ? replaceNan(piece, 1) : piece, along)],
    combiner: () => folded('prod', model),
  };
});

export const mean = across(({ x, along, model, each, skipsNan }) => {
  if (!isFloat(x.dtype)) {
    return {
      partials: (piece) => words(piece, along),
      combiner: () => statistics.integerMean(model, each),
    };
  }
  return {
    partials(piece) {
      const values = wide(skipsNan ? replaceNan(piece, 0) : piece);
      const terms = [values, moments.shrunk(values)];
      const sums = terms.map((_, part) => reduce('sum', terms, along, part));
      return skipsNan ? [...sums, numbersIn(piece, along)] : sums;
    },
    combiner: () => statistics.floatMean(model, each),
  };
}, componentwise);

export const spread = across(
  ({ call, along, model, each, skipsNan }) => {
    const settings = { ddof: call.options.number('ddof', 0), root: call.name.endsWith('std') };
    return {
      partials(given) {
        const [piece, kept] = [wide(given), { ...along, keepdims: true }];
        const centre = isFloat(piece.dtype)
          ? moments.mean(piece, kept, skipsNan)
          : reductions.extremum('min', piece, kept);
        const distance = difference(piece, centre, floatDType([piece]));
        return [
          centre,
          moments.mean(distance, along, skipsNan),
          moments.spread(piece, along, { ddof: 0, skipsNan, root: true }),
          ...(skipsNan ? [numbersIn(piece, along)] : []),
        ];
      },
      combiner: () =>
        statistics.spread(model, each, { ...settings, skipsNan: call.name.startsWith('nan') }),
    };
  },
  (call, x) => {
    if (call.name.startsWith('nan')) call.needWhole();
    const [re, im] = byParts(call, x);
    return call.apply(call.name === 'std' ? 'hypot' : 'add', { x: re, y: im });
  },
);

export const norm = across(
  ({ call, along, model }) => {
    const ord = call.options.get('ord');
    if (Number.isNaN(ord)) call.needWhole();
    return {
      partials: (piece) => [operation('norm', [piece], { ...along, axis: along.axes, ord })],
      combiner: () => statistics.norm(model, typeof ord === 'number' ? ord : 2),
    };
  },
  (call, x) => call.apply('norm', { ...call.given, x: call.apply('abs', { x }) }),
);

export const extremum = across(({ call, x, along, model, each, isLong, skipsNan }) => {
  const givesIndex = call.name.includes('arg');
  // Only then do a piece's flat indices follow those of the piece before it.
  if (givesIndex && along.axes[0] !== call.cutOf(x)!.axis) call.needWhole();
  const monoid = `${skipsNan ? 'nan' : ''}${call.name.slice(-3)}` as MonoidName;
  return {
    partials(piece) {
      const state = [wide(piece)];
      return (givesIndex ? [0, 1] : [0]).map((part) => reduce(monoid, state, along, part));
    },
    combiner: () => statistics.extremum(call.name, model, each),
    isWide: givesIndex && isLong,
  };
});

/** For a reduction that is written with others where it crosses pieces. */
const rewritten =
  (rewrite: (call: Call, x: Node, options: Given) => Item): Rule =>
  (call) => {
    call.allowCut('x');
    const x = call.node('x');
    return crossesPieces(call, x) ? rewrite(call, x, optionsOf(call)) : call.withinRows();
  };

export const count = rewritten((call, x, options) =>
  call.apply('sum', { ...options, x: call.apply('bool', { x }) }),
);

/** `any` and `all`. */
export const truth = rewritten((call, given) => {
  const x = call.apply('bool', { x: given });
  const model = call.site.node(call.onLongerPieces({ ...call.given, x }));
  const along = reductions.over(call.name, x, call.options.get('axis'));
  const isAny = call.name === 'any';
  return call.total({
    operands: [x],
    model,
    partials: (piece) => [(isAny ? reductions.any : reductions.all)(piece, along)],
    combiner: () => folded(isAny ? 'max' : 'min', model),
  });
});

export const ptp = rewritten((call, x, options) => {
  if (call.trace.standsForFloat(x)) call.needWhole();
  const [high, low] = ['max', 'min'].map((name) => call.apply(name, { ...options, x }));
  return call.apply('sub', { x: high, y: low });
});

export const allclose: Rule = (call) => call.apply('all', { x: call.apply('isclose', call.given) });

/** The length of the cut axis of `x`, times `each`. It takes a pass only where nothing else tells it. */
export function lengthOf(call: Call, x: Node, each = 1): Item {
  const { length } = call.cutOf(x)!.extent;
  if (!Number.isNaN(length)) return length * each;
  return call.total({
    label: 'length',
    operands: [x],
    model: placeholder([], 'int32'),
    partials: () => [],
    combiner: () => counted(each),
  });
}
