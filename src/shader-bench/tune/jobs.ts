// A representative job for each algorithm. The data are small integers, so every order of
// additions gives the same float32 answer and the check can be exact.
import type { Context } from '../../api/context.js';
import type { Expr } from '../../api/expr.js';
import { matmulSide } from '../../api/rate-meter.js';
import { seededRandom } from '../random.js';
import type { TunedKernel } from './types.js';

export interface TuningJob {
  size: number;
  build(cx: Context): Expr;
  isCorrect(answer: ArrayLike<number>): boolean;
}

function randomIntegers(length: number, bound: number, stream = ''): Float32Array {
  const random = seededRandom(1, stream);
  return new Float32Array(length).map(() => Math.floor(random() * bound));
}

function jobOn(data: Float32Array, expected: Float32Array, build: (x: Expr) => Expr): TuningJob {
  return {
    size: data.length,
    build: (cx) => build(cx.tensor(data)),
    isCorrect: (answer) =>
      answer.length === expected.length && expected.every((value, i) => value === answer[i]),
  };
}

export function mapJob(length: number): TuningJob {
  const data = randomIntegers(length, 1000);
  return jobOn(
    data,
    data.map((value) => value + 0.5),
    (x) => x.add(0.5),
  );
}

function matVec(matrix: ArrayLike<number>, vector: ArrayLike<number>): Float64Array {
  const side = vector.length;
  return new Float64Array(side).map((_, row) => {
    let sum = 0;
    for (let column = 0; column < side; column++)
      sum += matrix[row * side + column] * vector[column];
    return sum;
  });
}

function matmulJob(side: number): TuningJob {
  const [a, b] = ['a', 'b'].map((stream) => randomIntegers(side * side, 4, stream));
  // Freivalds' check, C v = A (B v), avoids a cubic loop.
  const probe = randomIntegers(side, 1024, 'probe').map((value) => value + 1);
  const expected = matVec(a, matVec(b, probe));
  return {
    size: side * side,
    build: (cx) => cx.tensor(a, [side, side]).matmul(cx.tensor(b, [side, side])),
    isCorrect: (answer) => matVec(answer, probe).every((value, row) => value === expected[row]),
  };
}

/** Just short of a power of two, so that the last tile is a partial one. */
const ragged = (size: number): number => size - 3;

/** `size` is a power of two, at most 2^24. */
export const tuningJobs: Record<TunedKernel, (size: number) => TuningJob> = {
  scan(size) {
    const data = randomIntegers(ragged(size), 2);
    let sum = 0;
    return jobOn(
      data,
      data.map((value) => (sum += value)),
      (x) => x.cumsum(),
    );
  },
  reduce(size) {
    const data = randomIntegers(ragged(size), 2);
    return jobOn(data, Float32Array.of(data.reduce((a, b) => a + b)), (x) => x.sum());
  },
  map: (size) => mapJob(ragged(size)),
  compact(size) {
    const data = randomIntegers(ragged(size), 1000);
    const kept = data.filter((value) => value < 500);
    return jobOn(data, kept, (x) => x.compact(x.lt(500), { size: kept.length }));
  },
  matmul: (size) => matmulJob(matmulSide(size)),
  sort(size) {
    const data = randomIntegers(ragged(size / 16), 2 ** 24);
    return jobOn(data, data.toSorted(), (x) => x.sort());
  },
};
