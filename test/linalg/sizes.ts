/**
 * The dtypes and sizes to test on a side. A GPU has no float64, and takes a second to compile each
 * algorithm, so it has fewer. `real` must reach every path.
 */
export const casesOn = (side, { real, complex, more = [] }) => [
  ...[...real, ...(side === 'cpu' ? more : [])].map((size) => ['float32', size]),
  ...(side === 'cpu' ? complex : complex.slice(0, 2)).map((size) => ['complex64', size]),
  ...(side === 'cpu' ? [real[0], real.at(-1)].map((size) => ['float64', size]) : []),
  ...(side === 'cpu' ? [['complex128', complex.at(-1)]] : []),
];

export const sequence = (n, value) => Array.from({ length: n }, (_, i) => value(i));

/** From 1 down to `least`, in equal ratios. */
export const graded = (n, least) => sequence(n, (i) => least ** (i / Math.max(n - 1, 1)));
