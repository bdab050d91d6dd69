// Seeded test data. LANEWORK_SEED picks other cases, and LANEWORK_RUNS multiplies their number.
import fc from 'fast-check';
import { allDTypes, fill, isFloat, limits, range } from './plain.js';

const environment = globalThis.process?.env ?? {};
export const seed = Number(environment.LANEWORK_SEED ?? 1);
export const runs = (count) => Math.ceil(count * Number(environment.LANEWORK_RUNS ?? 1));

/** Checks `body` on `count` records of `arbitraries`, each with a `random` source for bulk data. */
export function forAll(count, arbitraries, body) {
  const cases = fc.record({ ...arbitraries, dataSeed: fc.noShrink(fc.noBias(fc.nat())) });
  const property = fc.asyncProperty(cases, async (drawn) => {
    await body({ ...drawn, random: new Random(drawn.dataSeed) });
  });
  return fc.assert(property, { seed, numRuns: runs(count), includeErrorInReport: true });
}

export const dtypesOn = (backend, dtypes = allDTypes) =>
  dtypes.filter((dtype) => backend === 'cpu' || dtype !== 'float64');

export const wideDTypesOn = (backend) =>
  dtypesOn(backend, ['float32', 'int32', 'uint32', 'float64']);

export const around = (...sizes) => sizes.flatMap((size) => [size - 1, size, size + 1]);

/** Lengths on each side of every vector, workgroup and tile size. */
export const edgeSizes = [0, 1, 2, ...around(4, 8, 32, 64, 256, 1024, 4096, 16384, 32768)];

/** For float32, also a length with many tiles for every thread. */
export const sweepOf = (dtype) => (dtype === 'float32' ? [...edgeSizes, 300_001] : edgeSizes);

export const specialValues = {
  float32: [NaN, Infinity, -Infinity, 0, -0, 2 ** -149, -(2 ** -149), 2 ** -127, 3.4e38, -3.4e38],
  float64: [NaN, Infinity, -Infinity, 0, -0, 5e-324, -5e-324, 1e-310, 1.7e308, -1.7e308],
};

/** A Weyl sequence through an integer hash. */
export class Random {
  constructor(private state = seed) {}

  bits() {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  }

  real(low = 0, high = 1) {
    return low + (high - low) * ((this.bits() * 2 ** 21 + (this.bits() >>> 11)) / 2 ** 53);
  }

  /** Both ends are included. */
  integer(low, high) {
    return low + (this.bits() % (high - low + 1));
  }

  chance(probability) {
    return this.bits() < probability * 2 ** 32;
  }

  pick(choices) {
    return choices[this.bits() % choices.length];
  }

  permutation(length) {
    const order = range(length);
    for (let i = length - 1; i > 0; i--) {
      const j = this.integer(0, i);
      [order[i], order[j]] = [order[j], order[i]];
    }
    return order;
  }

  reals(dtype, shape, low = 0, high = 1) {
    return fill(dtype, shape, () => this.real(low, high));
  }

  integers(dtype, shape, low, high) {
    return fill(dtype, shape, () => this.integer(low, high));
  }

  /** Whole numbers so small that sums are exact in any order, and ties are common. */
  small(dtype, shape, bound = 4) {
    const [low, high] = limits[dtype] ?? [-bound, bound];
    return this.integers(dtype, shape, Math.max(low, -bound), Math.min(high, bound));
  }

  /** Values over the whole range of the dtype. Floats are finite and normal. */
  wide(dtype, shape) {
    if (!isFloat(dtype)) return this.integers(dtype, shape, ...limits[dtype]);
    const top = dtype === 'float32' ? 126 : 1022;
    return fill(
      dtype,
      shape,
      () => this.pick([-1, 1]) * this.real(1, 2) * 2 ** this.integer(-top, top),
    );
  }

  /** Overwrites up to `count` elements, often the first or the last, with some of `values`. */
  sprinkle(x, count, values = specialValues[x.dtype] ?? limits[x.dtype]) {
    const last = x.data.length - 1;
    for (let i = 0; i < count && last >= 0; i++) {
      x.data[this.chance(0.2) ? this.pick([0, last]) : this.integer(0, last)] = this.pick(values);
    }
    return x;
  }

  mask(shape, density) {
    return fill('bool', shape, () => this.chance(density));
  }
}
