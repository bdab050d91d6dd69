// The registry. Tables list their jobs in this order.
import { countedJobs } from './counts.js';
import { blur } from './examples/blur.js';
import { boids } from './examples/boids.js';
import { centroids } from './examples/centroids.js';
import { collisions } from './examples/collisions.js';
import { converge } from './examples/converge.js';
import { ensemble } from './examples/ensemble.js';
import { expand } from './examples/expand.js';
import { filter } from './examples/filter.js';
import { groupBy } from './examples/group-by.js';
import { kMeans } from './examples/k-means.js';
import { kalman } from './examples/kalman.js';
import { lazyTable } from './examples/lazy-table.js';
import { life } from './examples/life.js';
import { lookupInPlace } from './examples/lookup.js';
import { mandelbrot } from './examples/mandelbrot.js';
import { minIndex } from './examples/min-index.js';
import { multipole } from './examples/multipole.js';
import { nBody } from './examples/n-body.js';
import { pca } from './examples/pca.js';
import { pendulums } from './examples/pendulums.js';
import { pixels } from './examples/pixels.js';
import { pointCloud } from './examples/point-cloud.js';
import { ragged } from './examples/ragged.js';
import { reactionDiffusion } from './examples/reaction-diffusion.js';
import { relaxSteps } from './examples/relax.js';
import { smoothing } from './examples/smoothing.js';
import { spectrogram } from './examples/spectrogram.js';
import { stretch } from './examples/stretch.js';
import { tridiagonal } from './examples/tridiagonal.js';
import { vectors } from './examples/vectors.js';
import type { Job } from './job.js';
import { fourier } from './kernels/fourier.js';
import { factorizations } from './kernels/linalg.js';
import { matmul } from './kernels/matmul.js';
import { relax } from './kernels/relax.js';
import {
  argmin,
  compact,
  copy,
  lookup,
  lookupInRange,
  scan,
  transpose,
  wave,
} from './kernels/streaming.js';
import { movingIndex } from './moving-index.js';
import { primitives } from './primitives.js';
import { shapes } from './shapes.js';

/** The programs of examples/. Each is named for its file, and after a slash for its part. */
export const exampleJobs: Job[] = [
  lookupInPlace,
  pointCloud,
  filter,
  ...minIndex,
  ...relaxSteps,
  multipole,
  collisions,
  kalman,
  ...pixels,
  ...vectors,
  lazyTable,
  centroids,
  expand,
  ...kMeans,
  ensemble,
  mandelbrot,
  pendulums,
  ragged,
  boids,
  smoothing,
  tridiagonal,
  converge,
  nBody,
  life,
  reactionDiffusion,
  spectrogram,
  stretch,
  ...groupBy,
  pca,
  ...blur,
];

export const jobs: Job[] = [
  copy,
  lookup,
  lookupInRange,
  argmin,
  scan,
  compact,
  matmul,
  ...relax,
  wave,
  transpose,
  ...fourier,
  ...exampleJobs,
  ...factorizations,
  ...movingIndex,
  ...primitives,
  ...shapes,
  ...countedJobs,
];
