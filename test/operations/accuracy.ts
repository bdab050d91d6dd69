/** The bound that docs/numerics.md promises for a function that is not exactly rounded. */
export function promisedAccuracy(backend, name = '') {
  if (backend === 'cpu') return { ulps: 4 };
  // The GPU may flush a subnormal result to zero.
  return name === 'sin' || name === 'cos'
    ? { absolute: 1e-6 }
    : { relative: 1e-5, absolute: 2 ** -126 };
}
