// Runs jobs on small arrays in small pieces, here or as a queue would.
import { decodedArray } from '../../src/io/array.js';
import { sourceOf } from '../../src/io/memory-source.js';
import { amended } from '../../src/io/rows.js';
import { Job } from '../../src/io/stream/job.js';
import { newArray, realDType } from '../../src/tensor/dtype.js';

export function arrayOf(dtype, shape, valueAt) {
  const length = shape.reduce((a, b) => a * b, dtype.startsWith('complex') ? 2 : 1);
  const data = newArray(realDType(dtype), length).map((_, i) => valueAt(i));
  return decodedArray(data, shape, dtype);
}

/** A seeded number from 0 to 1 for each index. */
export const noise = (seed) => (i) => {
  let bits = Math.imul(i + 1, 0x9e3779b1) ^ Math.imul(seed + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 12), 0x297a2d39);
  return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
};

/** An array as text would give it: of unknown length, and only in order. It counts its readings. */
export function inOrder(name, array, access = 'forward') {
  const source = sourceOf(name, array);
  let next = 0;
  const result = amended(source, {
    shape: [null, ...array.shape.slice(1)],
    access,
    heldBytes: 0,
    async read(start, count, into) {
      if (start !== next && (start !== 0 || access === 'once'))
        throw new Error(`${name} was read at ${start}, out of order.`);
      if (start === 0) result.readings++;
      const rows = await source.read(start, count, into);
      next = start + rows;
      return rows;
    },
  });
  return Object.assign(result, { readings: 0 });
}

export const onDisk = (name, array) => amended(sourceOf(name, array), { heldBytes: 0 });

export const sourcesOf = (arrays, open = onDisk) =>
  Object.fromEntries(
    Object.entries(arrays).map(([name, value]) => [
      name,
      value.data ? (value.shape.length > 0 ? open : onDisk)(name, value) : value,
    ]),
  );

/** Each result whole, by name. */
export async function collect(job, runner?) {
  const results = {};
  for await (const { name, data, shape, dtype, start, int64 } of job.run(runner)) {
    const { values = [] } = results[name] ?? {};
    for (const value of data) values.push(value);
    results[name] = { values, dtype, int64, shape: shape.map((n, axis) => (axis ? n : start + n)) };
  }
  return results;
}

export async function withJob(cx, text, bindings, options, use) {
  const job = await Job.open(cx, text, bindings, options);
  try {
    return await use(job);
  } finally {
    job.close();
  }
}

export const streamed = (cx, text, bindings, options) =>
  withJob(cx, text, bindings, options, async (job) => ({
    ...(await collect(job))[''],
    cut: job.cutInputs.join(' '),
  }));

/** Runs each request's pieces backwards, on a job of its own, as a worker might. */
export const queued = (cx, text, arrays, options) =>
  withJob(cx, text, sourcesOf(arrays), options, (sender) =>
    withJob(cx, text, sourcesOf(arrays), options, async (worker) => {
      async function* runner({ pass, known, pieces }) {
        const results = [];
        for (const piece of pieces.toReversed())
          results.unshift(await worker.server.run(pass, known, piece));
        yield* results;
      }
      return (await collect(sender, runner))[''];
    }),
  );
