// The linear filters of scipy.ndimage.
import type { Expr } from '../../api/expr.js';
import type { Node } from '../../expr/node.js';
import { call, optionsOf, withParameter } from '../../extension/call.js';
import type { Options } from '../../operations/operation.js';
import type { AnyDType } from '../../tensor/dtype.js';
import { checkAxis, checkCount, quote, range, shapeError } from '../../tensor/shape.js';
import { asOutput, FILTER_OPTIONS, FilteredAxes } from './arguments.js';
import type { FilterOptions, OutputOption, PerAxis, WindowOptions } from './arguments.js';
import { checkWindow, separable, type Filter } from './separable.js';

/** The options of `gaussianFilter`. */
export interface GaussianOptions extends FilterOptions {
  /** The derivative to take along each axis. The default is 0, which only blurs. */
  readonly order?: PerAxis<number>;
  /** Where the Gaussian is cut off, in standard deviations. The default is 4. */
  readonly truncate?: number;
  /** Where it is cut off in elements, in place of `truncate`. */
  readonly radius?: PerAxis<number | null>;
}

/** The options of `sobel`. */
export interface SobelOptions extends FilterOptions {
  /** The axis of the derivative, by default the last of `axes`. The others are smoothed. */
  readonly axis?: number;
}

/** Weights are made on the host. */
const MOST_WEIGHTS = 2 ** 23;

type Taps = Omit<Filter, 'axis' | 'edge'>;

/** `taps` has an entry for each filtered axis. `first` is the one to begin with. */
function filter(x: Node, over: FilteredAxes, taps: (Taps | undefined)[], first = 0): Node {
  const order = [first, ...range(taps.length).filter((i) => i !== first)];
  const passes = order.flatMap((i) =>
    taps[i] ? { ...taps[i], axis: over.axes[i], edge: over.edges[i] } : [],
  );
  return separable(over.operation, x, passes, over.fill(x.dtype));
}

function checkSpread(operation: string, name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
  throw shapeError(operation, `${name} must be a finite number from 0 up, not ${quote(value)}.`);
}

/** The probabilists' Hermite polynomial. Times a Gaussian, it is that one's mirrored derivative. */
function hermite(degree: number, x: number): number {
  let [lower, value] = [0, 1];
  for (let n = 0; n < degree; n++) [lower, value] = [value, x * value - n * lower];
  return value;
}

function gaussianTaps(sigma: number, radius: number, order: number): Taps {
  const places = range(2 * radius + 1).map((i) => (i - radius) / sigma);
  const bell = places.map((x) => Math.exp(-0.5 * x * x));
  const scale = bell.reduce((a, b) => a + b) * sigma ** order;
  const weights = bell.map((height, i) => (height * hermite(order, places[i])) / scale);
  return { weights, divisor: 1, start: 0 - radius };
}

function gaussian(x: Node, options: Options): Node {
  const { operation } = options;
  const over = new FilteredAxes(options, x);
  const truncate = checkSpread(operation, 'truncate', options.get('truncate') ?? 4);
  const orders = over.each('order', options.get('order') ?? 0);
  const radii = over.each('radius', options.get('radius'));
  const taps = over.each('sigma', options.required('sigma')).map((given, i) => {
    const spread = checkSpread(operation, 'sigma', given);
    const order = checkCount(operation, 'order', orders[i]);
    const radius = checkCount(operation, 'radius', radii[i] ?? Math.round(truncate * spread));
    checkWindow(operation, 2 * radius + 1, MOST_WEIGHTS);
    // SciPy leaves such an axis alone, whatever its order.
    return spread > 1e-15 ? gaussianTaps(spread, radius, order) : undefined;
  });
  return filter(asOutput(options, x), over, taps);
}

/**
 * Blurs with a Gaussian of standard deviation `sigma`, as `scipy.ndimage.gaussian_filter` does.
 * An axis whose `sigma` is 0 is left alone. Integers stay integers, unless `output` is a float.
 * @example const soft = gaussianFilter(rgba, [2, 2, 0], { mode: 'nearest' });
 */
export function gaussianFilter<X extends Expr<AnyDType>, O extends AnyDType = X['dtype']>(
  x: X,
  sigma: PerAxis<number>,
  options?: GaussianOptions & OutputOption<O>,
): Expr<NoInfer<O>> {
  const known = [...FILTER_OPTIONS, 'order', 'truncate', 'radius'];
  const given = withParameter('gaussianFilter', 'sigma', [sigma, options], known);
  return call('gaussianFilter', [x], (node) => gaussian(node, given));
}

/**
 * The mean of a box around each element, as `scipy.ndimage.uniform_filter` gives it.
 * An axis whose `size` is 1 is left alone. Integers stay integers, unless `output` is a float.
 * @example await uniformFilter(cx.tensor([3, 6, 0, 3]), 3).read(); // [4, 3, 3, 2]
 */
export function uniformFilter<X extends Expr<AnyDType>, O extends AnyDType = X['dtype']>(
  x: X,
  size: PerAxis<number>,
  options?: WindowOptions & OutputOption<O>,
): Expr<NoInfer<O>> {
  const name = 'uniformFilter';
  const given = withParameter(name, 'size', [size, options], [...FILTER_OPTIONS, 'origin']);
  return call(name, [x], (node) => {
    const over = new FilteredAxes(given, node);
    // As in SciPy, a size of 0 is one of 1.
    const sizes = over
      .each('size', given.required('size'))
      .map((each) => checkCount(name, 'size', each) || 1);
    const taps = over.starts(sizes).map((start, i) => {
      checkWindow(name, sizes[i], MOST_WEIGHTS);
      const weights = new Array<number>(sizes[i]).fill(1);
      return sizes[i] > 1 ? { weights, divisor: sizes[i], start } : undefined;
    });
    return filter(asOutput(given, node), over, taps);
  });
}

const SLOPE: Taps = { weights: [-1, 0, 1], divisor: 1, start: -1 };
const SMOOTHING: Taps = { weights: [1, 2, 1], divisor: 1, start: -1 };

/**
 * The derivative along `axis`, smoothed along the other axes, as `scipy.ndimage.sobel` gives it.
 * Integers stay integers and wrap, so give `output: 'float32'` for an image of bytes.
 * @example const slope = sobel(rgba, { axis: 1, axes: [0, 1], output: 'float32' });
 */
export function sobel<X extends Expr<AnyDType>, O extends AnyDType = X['dtype']>(
  x: X,
  options?: SobelOptions & OutputOption<O>,
): Expr<NoInfer<O>> {
  const given = optionsOf('sobel', options, ['axis', ...FILTER_OPTIONS]);
  return call('sobel', [x], (node) => {
    const over = new FilteredAxes(given, node);
    const axis = checkAxis('sobel', given.get('axis') ?? over.axes.at(-1) ?? -1, node.shape);
    if (!over.axes.includes(axis))
      throw shapeError('sobel', `axis ${axis} must be one of axes, which are [${over.axes}].`);
    const taps = over.axes.map((each) => (each === axis ? SLOPE : SMOOTHING));
    return filter(asOutput(given, node), over, taps, over.axes.indexOf(axis));
  });
}
