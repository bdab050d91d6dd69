// The blur job's separable filters, for the peers that have a convolution but no image filters.

const heights = Array.from({ length: 17 }, (_, i) => Math.exp(-((i - 8) ** 2) / 8));
const total = heights.reduce((a, b) => a + b);
const bell = heights.map((height) => height / total);
const [slope, smoothing] = [
  [-1, 0, 1],
  [1, 2, 1],
];

/** The two components of the gradient. `convolve(x, weights, [rows, columns])` filters each channel. */
export function gradientOfBlur(image, convolve) {
  const soft = convolve(convolve(image, bell, [17, 1]), bell, [1, 17]);
  const outer = (down, across) => down.flatMap((a) => across.map((b) => a * b));
  // At this size one pass is faster than two.
  return [outer(slope, smoothing), outer(smoothing, slope)].map((w) => convolve(soft, w, [3, 3]));
}
