// An array's values between its elements, as scipy.ndimage.map_coordinates gives them.
import type { Expr, Operand } from '../../api/expr.js';
import { complex } from '../../expr/complex/parts.js';
import { constant } from '../../expr/leaves.js';
import { isComplex } from '../../expr/lift.js';
import type { Node } from '../../expr/node.js';
import { castMeant } from '../../expr/ops/shadow.js';
import { reshape } from '../../expr/ops/views.js';
import { floatDType, notReal } from '../../expr/promotion.js';
import { call, hasUnknownLength, optionsOf } from '../../extension/call.js';
import { phased } from '../../extension/phased.js';
import { polynomial } from '../../ir/math/float.js';
import { select, unlikely, type Value } from '../../ir/value.js';
import type { Options } from '../../operations/operation.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import type { AnyDType } from '../../tensor/dtype.js';
import { differ, formatShape, range, shapeError, sizeOf } from '../../tensor/shape.js';
import { asOutput, checkFill, modeOf, refuseBool, type OutputOption } from './arguments.js';
import { EDGES, isWithin, onAxis, type BoundaryMode, type Edge } from './edges.js';
import { checkWindow, inMemory } from './separable.js';
import { coefficientsOf, marginFor, orderOf, piecesOf, roundedTo } from './splines.js';
import { MOST_TERMS } from './sums.js';
import { placeUnstaged } from './tiles.js';

/** The options of `mapCoordinates`. */
export interface MapCoordinatesOptions {
  /** The order of the spline, from 0 to 5: 0 is the nearest element and 1 is linear. The default is 3. */
  readonly order?: number;
  /** What the array holds past its ends. The default is `'constant'`. */
  readonly mode?: BoundaryMode;
  /** The value past the ends, for the constant modes. The default is 0. */
  readonly cval?: number;
  /** False takes the array as the spline's coefficients, which blurs it from order 2 up. */
  readonly prefilter?: boolean;
}

const NAME = 'mapCoordinates';
/** Axes are unrolled, from the last, up to this many loads. */
const MOST_UNROLLED = 36;

interface Spline {
  readonly order: number;
  readonly mode: BoundaryMode;
  /** How far the coefficients go past the array. */
  readonly margin: number;
}

/** One coefficient along an axis. */
interface Tap {
  readonly index: Value;
  readonly weight: Value;
  readonly isInside?: Value;
}

/** Two modes act on the coordinate alone, and their spline is mirrored. */
const edgeOf = (mode: BoundaryMode): Edge =>
  mode === 'constant' || mode === 'wrap' ? 'reflect' : EDGES[mode];

/** A coordinate brought to within a few elements of its axis. It is NaN where the result is `cval`. */
function nearAxis(kernel: PhaseWriter, at: Value, length: number, spline: Spline): Value {
  const { mode, order, margin } = spline;
  const number = (value: number): Value => kernel.size(value, at.type);
  const last = number(length - 1);
  const [isBefore, isAfter] = [at.lt(0), at.gt(last)];
  const within = (size: number): Value => {
    const period = number(Math.max(size, 1));
    return unlikely(at.abs().ge(period), at.apply('fmod', period), at);
  };
  if (mode === 'constant') return select(isBefore.or(isAfter), number(NaN), at);
  if (mode === 'nearest' || mode === 'grid-constant')
    return at.atLeast(number(-1 - order - margin)).atMost(number(length + order - margin));
  if (mode === 'grid-wrap') return within(length);
  if (mode === 'wrap') {
    // The first element and the last are at one place.
    const rest = within(length - 1);
    return select(isBefore, rest.add(last), select(isAfter, rest, at));
  }
  // The spline is symmetric, so this matters only to which way a half is rounded.
  const gap = mode === 'mirror' ? 0 : 1;
  const period = 2 * (length - 1 + gap);
  const rest = within(period);
  const isFar = gap ? rest.lt(number(-length)) : rest.le(last.neg());
  const before = select(isFar, rest.add(number(period)), rest.neg().sub(gap));
  const after = select(rest.ge(number(length)), number(period - gap).sub(rest), rest);
  return select(rest.lt(0), before, after);
}

function tapsAt(kernel: PhaseWriter, at: Value, length: number, spline: Spline): Tap[] {
  const { mode, order, margin } = spline;
  let whole = at.apply('floor');
  let fraction = at.sub(whole);
  if (order % 2 === 0) {
    const isUp = fraction.ge(0.5);
    whole = select(isUp, whole.add(1), whole);
    fraction = fraction.add(select(isUp, at.like(-0.5), 0.5));
  }
  const edge = edgeOf(mode);
  // A float32 is only near the end of a very long axis.
  const reach = (edge === 'wrap' ? length : length >> 20) + 2 * order + 4;
  return piecesOf(order).map((piece, tap) => {
    const index = whole.convert('i32').add(margin + tap - (order >> 1));
    return {
      index: onAxis(kernel, index, edge, length, reach),
      weight: polynomial(fraction, piece),
      isInside: edge === 'constant' ? isWithin(index, kernel.size(length)) : undefined,
    };
  });
}

/** The weighted sum over the axes from `indices.length` on. */
function summed(kernel: PhaseWriter, taps: Tap[][], indices: Value[], fill: Value): Value {
  const along = taps[indices.length];
  if (!along) return kernel.inputs[0].at(...indices);
  const term = ({ index, isInside }: Omit<Tap, 'weight'>): Value => {
    const inner = summed(kernel, taps, [...indices, index], fill);
    return isInside ? select(isInside, inner, fill) : inner;
  };
  if (along.length === 1) return term(along[0]);
  if (along.length ** (taps.length - indices.length) <= MOST_UNROLLED)
    return along.reduce((sum, tap) => term(tap).mulAdd(tap.weight, sum), fill.like(0));
  return kernel.fold(along.length, [fill.like(0)], ([sum], round) => {
    const chosen = (field: keyof Tap): Value =>
      along.map((tap) => tap[field]!).reduce((rest, value, i) => select(round.eq(i), value, rest));
    const isInside = along[0].isInside && chosen('isInside');
    return [term({ index: chosen('index'), isInside }).mulAdd(chosen('weight'), sum)];
  })[0];
}

function write(kernel: PhaseWriter, spline: Spline, { dtype }: Node): void {
  const [source, coordinates, cval] = kernel.inputs;
  const { corner, extents } = placeUnstaged(kernel, [1, coordinates.shape[1]]);
  kernel.each(1, extents[1], (_, col) => {
    const [point, fill] = [corner[1].add(col), cval.at()];
    const places = source.shape.map((length, axis) =>
      nearAxis(kernel, coordinates.at(axis, point), length, spline),
    );
    const taps = places.map((at, axis) => tapsAt(kernel, at, source.shape[axis], spline));
    const isOutside = places.map((at) => at.isNan()).reduce((a, b) => a.or(b));
    const value = select(isOutside, fill, summed(kernel, taps, [], fill));
    kernel.outputs[0]!.set([point], roundedTo(value, dtype));
  });
}

function sampled(x: Node, coordinates: Node, options: Options, given: number): Node {
  const [order, mode] = [orderOf(options, 3), modeOf(NAME, options.get('mode') ?? 'constant')];
  const prefilters = options.flag('prefilter', true) && order > 1;
  const cval = EDGES[mode] === 'constant' ? checkFill(NAME, given, x.dtype) : given;
  const [rank, shape] = [x.shape.length, coordinates.shape.slice(1)];
  if (order > 0) refuseBool(NAME, x);
  checkWindow(NAME, (order + 1) ** rank, MOST_TERMS);
  if (hasUnknownLength(x, coordinates) || sizeOf(shape) === 0) return constant(0, x.dtype, shape);
  if (sizeOf(x.shape) === 0)
    throw shapeError(NAME, `${formatShape(x.shape)} is empty, so it has no values to give.`);
  const float = floatDType([x, coordinates]);
  const values = castMeant(x, order > 0 ? float : x.dtype);
  const source = prefilters
    ? coefficientsOf(NAME, values, range(rank), order, edgeOf(mode), cval)
    : values;
  const spline = { order, mode, margin: prefilters ? marginFor(edgeOf(mode)) : 0 };
  const points = reshape(castMeant(coordinates, float), [rank, sizeOf(shape)]);
  const [result] = phased({
    name: 'map coordinates',
    settings: [spline],
    // A cast is cheaper at each load than as a copy of the array.
    inputs: [
      prefilters ? source : castMeant(inMemory(x), values.dtype),
      points,
      constant(cval, values.dtype),
    ],
    results: [{ shape: [sizeOf(shape)], dtype: x.dtype }],
    write: (kernel) => write(kernel, spline, x),
  });
  return reshape(result, shape);
}

/**
 * The values of `x` at fractional positions, by spline interpolation, as
 * `scipy.ndimage.map_coordinates` gives them. `coordinates[i]` holds the positions along axis i.
 * @example await mapCoordinates(cx.tensor([0, 10, 30]), [[0.5, 1.5]], { order: 1 }).read(); // [5, 20]
 */
export function mapCoordinates<X extends Expr<AnyDType>, O extends AnyDType = X['dtype']>(
  x: X,
  coordinates: Operand | readonly Operand[],
  options?: MapCoordinatesOptions & OutputOption<O>,
): Expr<NoInfer<O>> {
  const given = optionsOf(NAME, options, ['order', 'mode', 'cval', 'prefilter', 'output']);
  return call(NAME, [x, coordinates], (node, points) => {
    if (isComplex(points)) throw notReal(NAME, 'coordinates are real');
    const rank = node.shape.length;
    if (rank === 0 || differ(points.shape[0] ?? 0, rank)) {
      const needs = `coordinates whose first axis has length ${rank}, not ${formatShape(points.shape)}`;
      throw shapeError(
        NAME,
        `an array of ${formatShape(node.shape)} needs ${rank ? needs : 'an axis'}.`,
      );
    }
    const [values, cval] = [asOutput(given, node, points), given.number('cval', 0)];
    if (!isComplex(values)) return sampled(values, points, given, cval);
    const [re, im] = values.inputs.map((part, i) => sampled(part, points, given, i ? 0 : cval));
    return complex(re, im);
  });
}
