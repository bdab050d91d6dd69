export interface Inputs {
  /** Uniform in [0, 1). A and B are `side` by `side`. */
  x: Float32Array;
  T: Float32Array;
  A: Float32Array;
  B: Float32Array;
  side: number;
}

export interface Job {
  name: string;
  formula: string;
  /** The same job as one would write it by hand. It fills `out` and gives the length used. */
  loop(inputs: Inputs, out: Float32Array): number;
}

export const jobs: Job[] = [
  {
    name: 'copy',
    formula: 'x + 0.5',
    loop({ x }, out) {
      for (let i = 0; i < x.length; i++) out[i] = x[i] + 0.5;
      return x.length;
    },
  },
  {
    name: 'lookup',
    formula: '5 * lookup(T, 1024 * x) - 3',
    loop({ x, T }, out) {
      for (let i = 0; i < x.length; i++) out[i] = 5 * T[((1024 * x[i]) | 0) % T.length] - 3;
      return x.length;
    },
  },
  {
    name: 'argmin',
    formula: 'argmin(x)',
    loop({ x }, out) {
      let at = 0;
      for (let i = 1, least = x[0]; i < x.length; i++) if (x[i] < least) least = x[(at = i)];
      out[0] = at;
      return 1;
    },
  },
  {
    name: 'scan',
    formula: 'cumsum(x)',
    loop({ x }, out) {
      for (let i = 0, total = 0; i < x.length; i++) out[i] = total += x[i];
      return x.length;
    },
  },
  {
    name: 'compact',
    formula: 'compact(x, x < 0.5)',
    loop({ x }, out) {
      let kept = 0;
      for (let i = 0; i < x.length; i++) if (x[i] < 0.5) out[kept++] = x[i];
      return kept;
    },
  },
  {
    name: 'matmul',
    formula: 'A @ B',
    loop({ A, B, side }, out) {
      out.fill(0, 0, side * side);
      for (let i = 0; i < side; i++) {
        for (let k = 0; k < side; k++) {
          const a = A[i * side + k];
          for (let j = 0; j < side; j++) out[i * side + j] += a * B[k * side + j];
        }
      }
      return side * side;
    },
  },
];
