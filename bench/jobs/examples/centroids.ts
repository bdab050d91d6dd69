import { measureRegions } from '../../../examples/centroids.js';
import { defineJob, type Problem } from '../job.js';
import { integers } from '../support/random.js';
import { fetching, filling } from '../support/runners.js';

function loop(labels: Int32Array, width: number, area: Int32Array, centroid: Float64Array): void {
  area.fill(0);
  centroid.fill(0);
  for (let row = 0, i = 0; i < labels.length; row++) {
    for (let column = 0; column < width; column++, i++) {
      const label = labels[i];
      area[label]++;
      centroid[2 * label] += row;
      centroid[2 * label + 1] += column;
    }
  }
  for (let i = 0; i < centroid.length; i++) centroid[i] /= area[i >> 1];
}

/** The image is tiles of 16 x 16 pixels, each with a random label. */
function create([height, width, count]: [number, number, number]): Problem {
  const across = Math.ceil(width / 16);
  const tiles = integers(across * Math.ceil(height / 16), 1, count);
  const labels = new Int32Array(height * width).map(
    (_, i) => tiles[((i / width) >> 4) * across + ((i % width) >> 4)],
  );
  return {
    tolerance: 1e-5,
    loop() {
      const [area, centroid] = [new Int32Array(count), new Float64Array(2 * count)];
      return filling([area, centroid], () => loop(labels, width, area, centroid));
    },
    lanework(cx) {
      const image = cx.tensor(labels, [height, width]);
      return fetching(async () => {
        const { area, centroid } = await measureRegions(cx, image, count);
        return [area, centroid];
      });
    },
  };
}

export const centroids = defineJob({
  name: 'centroids',
  sizes: { full: [2048, 2048, 1000], test: [211, 333, 90] },
  measurements: { workloads: { speedUp: 1.5 }, firstRun: { share: 0.5 } },
  create,
});
