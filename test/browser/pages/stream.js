// A formula over a file of several pieces, on each back end.
import { createContext } from 'lanework';
import { encodeNpy, openArray, streamFormula } from 'lanework/io';

const data = Float32Array.from({ length: 2_400_000 }, (_, i) => i % 4);
const file = new globalThis.File([encodeNpy({ data, shape: [data.length / 4, 4] })], 'a.npy');
const text = `d = a - mean(a, axis=0) + 1
  product = (d.T @ d)[0, :2]
  last = cumsum(a[:, 1])[-1]
  kept = nonzero(a[::200000, 3])
  bins = histogram(a, 2)`;

async function run(backend) {
  const cx = await createContext({ backend });
  const outcome = { passes: 0 };
  const options = {
    results: ['product', 'last', 'kept', 'bins'],
    memory: 64e6,
    onProgress: ({ passes }) => (outcome.passes = passes),
  };
  for await (const { name, data } of streamFormula(cx, text, { a: await openArray(file) }, options))
    outcome[name] = [...(outcome[name] ?? []), ...data];
  return outcome;
}

Promise.all(['cpu', 'gpu'].map(run)).then((outcome) => (globalThis.outcome = outcome));
