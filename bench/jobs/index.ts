// The registry. Tables list their jobs in this order.
import { countedJobs } from './counts.js';
import { centroids } from './examples/centroids.js';
import { collisions } from './examples/collisions.js';
import { ensemble } from './examples/ensemble.js';
import { expand } from './examples/expand.js';
import { filter } from './examples/filter.js';
import { kMeans } from './examples/k-means.js';
import { kalman } from './examples/kalman.js';
import { lazyTable } from './examples/lazy-table.js';
import { lookupInPlace } from './examples/lookup.js';
import { minIndex } from './examples/min-index.js';
import { multipole } from './examples/multipole.js';
import { pixels } from './examples/pixels.js';
import { pointCloud } from './examples/point-cloud.js';
import { relaxSteps } from './examples/relax.js';
import { vectors } from './examples/vectors.js';
import type { Job } from './job.js';
import { matmul } from './kernels/matmul.js';
import { relax } from './kernels/relax.js';
import { argmin, compact, copy, lookup, scan, wave } from './kernels/streaming.js';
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
];

export const jobs: Job[] = [
  copy,
  lookup,
  argmin,
  scan,
  compact,
  matmul,
  ...relax,
  wave,
  ...exampleJobs,
  ...primitives,
  ...shapes,
  ...countedJobs,
];
