import { meanByKey } from '../../../examples/group-by.js';
import { defineJob, type Problem } from '../job.js';
import { integers, uniform } from '../support/random.js';
import { fetching, returning } from '../support/runners.js';

const groups = 1000;

function loop(keys: Int32Array, column: Float32Array): [Int32Array, Float32Array] {
  const totals = new Map<number, { sum: number; count: number }>();
  for (let i = 0; i < keys.length; i++) {
    let total = totals.get(keys[i]);
    if (!total) totals.set(keys[i], (total = { sum: 0, count: 0 }));
    total.sum += column[i];
    total.count++;
  }
  const distinct = Int32Array.from(totals.keys()).sort();
  const means = Float32Array.from(distinct, (key) => totals.get(key)!.sum / totals.get(key)!.count);
  return [distinct, means];
}

function create(rows: number, spacing: number): Problem {
  const keys = integers(rows, 1, groups).map((group) => 2000 + spacing * group);
  const column = uniform(rows, 2);
  return {
    tolerance: 1e-6,
    loop: () => returning(() => loop(keys, column)),
    lanework(cx) {
      const { groups, means } = meanByKey(cx.tensor(keys), cx.tensor(column));
      return fetching(() => cx.read([groups, means]));
    },
  };
}

/** Keys that lie close together, as codes and years do, and keys that are spread over a billion. */
export const groupBy = Object.entries({ codes: 7, spread: 1_000_003 }).map(([part, spacing]) =>
  defineJob({
    name: `group-by/${part}`,
    sizes: { full: 2 ** 20, test: 10_007 },
    measurements: { workloads: { speedUp: 3 } },
    create: (rows: number) => create(rows, spacing),
  }),
);
