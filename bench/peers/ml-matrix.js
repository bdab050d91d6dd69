// ml-matrix, which computes in float64 and has no stacks, so it takes their matrices in turn.
import {
  CholeskyDecomposition,
  covariance,
  EigenvalueDecomposition,
  Matrix,
  solve,
} from 'ml-matrix';

const eigh = (a) => new EigenvalueDecomposition(a, { assumeSymmetric: true });
const flat = (matrices) => matrices.flatMap((matrix) => matrix.to1DArray());

/** Each gives a function that reads its results. */
const jobs = {
  solve({ A, b }) {
    const solutions = A.map((a, i) => solve(a, b[i]));
    return () => [flat(solutions)];
  },
  'solve-3x3': (inputs) => jobs.solve(inputs),
  cholesky({ A: [a] }) {
    const factor = new CholeskyDecomposition(a).lowerTriangularMatrix;
    return () => [factor.to1DArray()];
  },
  'eigh-3x3'({ A }) {
    const all = A.map(eigh);
    return () => [all.flatMap((e) => e.realEigenvalues), flat(all.map((e) => e.eigenvectorMatrix))];
  },
  pca({ x: [x] }) {
    const centred = x.clone().center('column');
    const vectors = eigh(covariance(centred, { center: false })).eigenvectorMatrix;
    const projected = centred.mmul(vectors.subMatrixColumn([x.columns - 1, x.columns - 2]));
    return () => [projected.to1DArray()];
  },
};

function matricesOf({ data, shape }) {
  const [rows, columns] = shape.slice(-2);
  const size = rows * columns;
  return Array.from({ length: data.length / size }, (_, i) =>
    Matrix.from1DArray(rows, columns, data.subarray(i * size, (i + 1) * size)),
  );
}

export async function prepare(job, inputs) {
  const stacks = Object.fromEntries(
    Object.entries(inputs).map(([name, x]) => [name, matricesOf(x)]),
  );
  let read;
  return {
    setup: 'JavaScript, float64, threads: 1',
    run: () => void (read = jobs[job](stacks)),
    read: () => read(),
  };
}
