// Every example with its plain loop: at full size for the benchmark, and small for the tests.
import type { Problem } from '../harness/problem.js';
import { centroids } from './centroids.js';
import { collisions } from './collisions.js';
import { ensemble } from './ensemble.js';
import { expand } from './expand.js';
import { filter } from './filter.js';
import { distances, lloydStep } from './k-means.js';
import { kalman } from './kalman.js';
import { lazyTable } from './lazy-table.js';
import { lookup } from './lookup.js';
import { minIndex } from './min-index.js';
import { multipole } from './multipole.js';
import * as pixels from './pixels.js';
import { pointCloud } from './point-cloud.js';
import { relax } from './relax.js';
import * as vectors from './vectors.js';

export interface Workload {
  /** The example's name, and after a slash the part of it. */
  name: string;
  full(): Problem;
  small(): Problem;
  cpuOnly: boolean;
}

function sized<Size extends unknown[]>(
  name: string,
  create: (...size: Size) => Problem,
  full: NoInfer<Size>,
  small: NoInfer<Size>,
): Workload {
  const cpuOnly = name.endsWith('float64');
  return { name, full: () => create(...full), small: () => create(...small), cpuOnly };
}

const onImage = (name: string, create: typeof pixels.xor): Workload =>
  sized(`pixels/${name}`, create, [[1080, 1920, 3]], [[211, 333, 3]]);

export const workloads: Workload[] = [
  sized('lookup', lookup, [], []),
  sized('point-cloud', pointCloud, [700, 1200], [211, 333]),
  sized('filter', filter, [10_000_000], [100_003]),
  sized('min-index/float32', (n: number) => minIndex(new Float32Array(n)), [2 ** 24], [300_007]),
  sized('min-index/float64', (n: number) => minIndex(new Float64Array(n)), [1e8], [300_007]),
  sized('relax/float32', relax, ['float32', 700, 30, 4], ['float32', 37, 7, 1000]),
  sized('relax/float64', relax, ['float64', 700, 30, 4], ['float64', 37, 7, 2000]),
  sized('multipole', multipole, [2 ** 20], [100_003]),
  sized('collisions', collisions, [4000], [701]),
  sized('kalman', kalman, [10_000, 10], [1003, 5]),
  onImage('threshold', pixels.threshold),
  onImage('xor', pixels.xor),
  onImage('rgb-to-bgr', pixels.swapChannels),
  onImage('increment', pixels.increment),
  sized('vectors/normalise', vectors.normalise, [2 ** 15, 64], [1003, 67]),
  sized('vectors/dot3', vectors.dots, [2 ** 20, 3], [30_011, 3]),
  sized('vectors/dot4', vectors.dots, [2 ** 20, 4], [30_011, 4]),
  sized('vectors/horner', vectors.horner, [2 ** 20], [100_003]),
  sized('vectors/allclose', vectors.allclose, [2 ** 22], [100_003]),
  sized('vectors/basel', vectors.basel, [1_000_000], [1_000_000]),
  sized('lazy-table', lazyTable, [2 ** 22, 16, 4096], [50_000, 4, 301]),
  sized('centroids', centroids, [2048, 2048, 1000], [211, 333, 90]),
  sized('expand', expand, [2 ** 22], [100_003]),
  sized('k-means/step', lloydStep, [65_536, 256], [2003, 19]),
  sized('k-means/row-major', distances, [8192, 256, 'rows'], [503, 19, 'rows']),
  sized('k-means/column-major', distances, [8192, 256, 'columns'], [503, 19, 'columns']),
  sized('ensemble', ensemble, [1024, 256, 4], [301, 67, 5]),
];

export const exampleOf = (workloadName: string): string => workloadName.split('/')[0];
