// NumPy's window functions. Plain arrays take the precision of whatever they meet.
import { checkLimits, checkWhole, range, shapeError } from '../tensor/shape.js';

/** A sum of cosines about the window's middle, so its halves are equal to the bit. */
function cosineWindow(name: string, weights: readonly number[]): (length: number) => number[] {
  // SciPy's windows take `sym` second. Ignoring it would give the wrong window.
  return (length, symmetric?: unknown) => {
    if (symmetric !== undefined) {
      const hint = `For a periodic window, drop the last of ${name}(n + 1).`;
      throw shapeError(name, `it takes only a length. ${hint}`);
    }
    checkLimits(name, [checkWhole(name, 'the length', length)]);
    if (length === 1) return [1];
    return range(length).map((i) => {
      const angle = (Math.PI * Math.abs(2 * i + 1 - length)) / (length - 1);
      return weights.reduce((sum, weight, k) => sum + weight * Math.cos(k * angle), 0);
    });
  };
}

/**
 * The symmetric Hann window.
 * @example hanning(3); // [0, 1, 0]
 */
export const hanning = cosineWindow('hanning', [0.5, 0.5]);

/**
 * The symmetric Hamming window, whose ends are 0.08.
 * @example hamming(3)[1]; // 1
 */
export const hamming = cosineWindow('hamming', [0.54, 0.46]);

/**
 * The symmetric Blackman window, which leaks least of the three and has the widest peak.
 * @example blackman(64).length; // 64
 */
export const blackman = cosineWindow('blackman', [0.42, 0.5, 0.08]);
