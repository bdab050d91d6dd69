/** Runs each of the four kernels on enough data to wake the workers, and says where they ran. */
export async function runJobs(createContext, options) {
  const cx = await createContext(options);
  const table = cx.tensor(Float32Array.from({ length: 100 }, (_, i) => (i * 37) % 101));
  const x = cx.tensor(Int32Array.from({ length: 1 << 20 }, (_, i) => (i * 1021 + 500) % 1999));
  const square = cx.formula('float32(x[:9216] % 7)', { x }).reshape([96, 96]);
  const looked = cx.formula('5 * lookup(table, x) - 3', { table, x });
  const kept = await x.compact(x.lt(700)).read();
  const answers = {
    lookup: [...(await looked.read()).slice(-8)],
    argmin: await x.argmin().item(),
    scan: (await x.cumsum().read()).at(-1),
    compact: { length: kept.length, tail: [...kept.slice(-8)] },
    matmul: [...(await square.matmul(square).read()).slice(-96)],
  };
  const { backend, kernels } = looked.explain();
  const { simd, threads } = kernels[0];
  const outcome = { answers, backend, simd, threads, info: cx.info };
  await cx.dispose();
  return JSON.parse(JSON.stringify(outcome));
}

export async function runOnBothSides(createContext) {
  const cx = await createContext({ backend: 'cpu', threads: 1 });
  // toNdarray loads a chunk of its own, which a bundler has to carry along.
  const corner = (await cx.arange(6).reshape([2, 3]).toNdarray()).get(1, 2);
  await cx.dispose();
  return {
    cpu: await runJobs(createContext, { backend: 'cpu', threads: 2 }),
    gpu: await runJobs(createContext, { backend: 'gpu' }),
    corner,
  };
}
