import { distanceTable, movedCentres } from '../../../examples/k-means.js';
import { defineJob, type Problem } from '../job.js';
import { clusters } from '../support/clusters.js';
import { nearestLoop, sqdist } from '../support/loops.js';
import { assigning, filling } from '../support/runners.js';

type ClusterSize = [points: number, centres: number];

const d = 32;

/** One step of Lloyd's algorithm. */
function lloydStep([n, count]: ClusterSize): Problem {
  const { points, centres } = clusters(n, count, d);
  return {
    tolerance: 1e-5,
    loop() {
      const [labels, sizes] = [new Int32Array(n), new Int32Array(count)];
      const moved = new Float64Array(count * d);
      return filling([moved], () => {
        nearestLoop(points, centres, d, labels);
        sizes.fill(0);
        moved.fill(0);
        for (let i = 0; i < n; i++) {
          sizes[labels[i]]++;
          for (let k = 0; k < d; k++) moved[labels[i] * d + k] += points[i * d + k];
        }
        for (let i = 0; i < moved.length; i++) {
          const size = sizes[Math.floor(i / d)];
          moved[i] = size > 0 ? moved[i] / size : centres[i];
        }
      });
    },
    lanework: (cx) =>
      assigning(cx, movedCentres(cx, cx.tensor(points, [n, d]), cx.tensor(centres, [count, d]))),
  };
}

function distances([n, count]: ClusterSize, layout: 'rows' | 'columns'): Problem {
  const { points, centres } = clusters(n, count, d);
  const byRow = layout === 'rows';
  const stored = byRow ? points : points.map((_, at) => points[(at % n) * d + Math.floor(at / n)]);
  const [pointStride, axisStride] = byRow ? [d, 1] : [1, n];
  return {
    tolerance: 1e-5,
    loop() {
      const [point, table] = [new Float32Array(d), new Float32Array(n * count)];
      return filling([table], () => {
        for (let i = 0; i < n; i++) {
          for (let k = 0; k < d; k++) point[k] = stored[i * pointStride + k * axisStride];
          for (let j = 0; j < count; j++) table[i * count + j] = sqdist(point, 0, centres, j, d);
        }
      });
    },
    lanework(cx) {
      const x = byRow ? cx.tensor(stored, [n, d]) : cx.tensor(stored, [d, n]).T;
      return assigning(cx, distanceTable(x, cx.tensor(centres, [count, d])));
    },
  };
}

export const kMeans = [
  defineJob({
    name: 'k-means/step',
    sizes: { full: [65_536, 256], test: [2003, 19] },
    measurements: { workloads: { speedUp: 1.5 }, firstRun: { share: 0.5 } },
    create: lloydStep,
  }),
  defineJob({
    name: 'k-means/row-major',
    sizes: { full: [8192, 256], test: [503, 19] },
    measurements: { workloads: { speedUp: 1.5 } },
    create: (size: ClusterSize) => distances(size, 'rows'),
  }),
  defineJob({
    name: 'k-means/column-major',
    sizes: { full: [8192, 256], test: [503, 19] },
    measurements: { workloads: { speedUp: 1.5 } },
    create: (size: ClusterSize) => distances(size, 'columns'),
  }),
];
