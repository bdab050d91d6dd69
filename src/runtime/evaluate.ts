// The jobs that evaluate a request: into storage on either side, or into arrays on the host.
import { wait, type Coroutine, type MaybePromise } from '../coroutine.js';
import type { Node, NodeOf } from '../expr/node.js';
import { bytesOf, newArray, type TypedArray } from '../tensor/dtype.js';
import { isWhole } from '../tensor/layout.js';
import type { Shape } from '../tensor/shape.js';
import type { Executor, RunOptions } from './executor.js';
import type { Result } from './plan-run.js';
import { Request, ResolvedRequest, storedAs } from './request.js';
import { Handle } from './storage.js';

export interface HostArray {
  readonly data: TypedArray;
  readonly shape: Shape;
}

/** Runs a request, and gives the results that have no target. The caller must free them. */
export function evaluate(
  executor: Executor,
  request: Request,
  options: RunOptions,
): Coroutine<Result[]> {
  return request.resolved
    ? executor.run(request.resolved, options)
    : evaluateInStages(executor, request, options);
}

/** For shapes that depend on data: runs what each probe asks for, and then the rest. */
function* evaluateInStages(
  executor: Executor,
  request: Request,
  options: RunOptions,
): Coroutine<Result[]> {
  const { signal } = options;
  const temporaries: Result[] = [];
  try {
    const stages = request.stages();
    let stage = stages.next([]);
    while (!stage.done) {
      const probe = stage.value;
      if ('numbers' in probe) {
        const waits = probe.optional && probe.numbers.some((node) => isOnGpuOnly(executor, node));
        stage = stages.next(waits ? [] : yield* readNumbers(executor, probe.numbers, options));
      } else {
        const stored = yield* executor.run(ResolvedRequest.of(probe.store), { signal });
        temporaries.push(...stored);
        stage = stages.next(
          stored.map(({ storage, shape }) => storedAs(new Handle(storage), shape)),
        );
      }
    }
    return yield* executor.run(stage.value, options);
  } finally {
    executor.free(temporaries);
  }
}

const isOnGpuOnly = ({ host, registry }: Executor, node: Node): boolean =>
  node.kind === 'input' && !host.isCurrent(registry.storageOf(node.source));

function* readNumbers(
  executor: Executor,
  nodes: readonly Node[],
  options: RunOptions,
): Coroutine<number[]> {
  const request = new Request(nodes.map((node) => ({ node })));
  const download = yield* readBack(executor, request, options);
  const arrays = yield* wait(download);
  yield* executor.hardware.throwGpuFault();
  return arrays.map(({ data }) => data[data.length - 1]);
}

const isWholeArray = (node: Node): node is NodeOf<'input'> =>
  node.kind === 'input' && isWhole(node, node.source.length);

/** Ends once the copies are issued. It gives a promise if any of them comes from the GPU. */
export function* readBack(
  executor: Executor,
  request: Request,
  { signal }: RunOptions,
): Coroutine<MaybePromise<HostArray[]>> {
  const nodes = request.outputs.map(({ node }) => node);
  if (nodes.every(isWholeArray)) {
    signal?.throwIfAborted();
    const { registry } = executor;
    const stored = nodes.map(({ source, shape }) => ({
      storage: registry.storageOf(source),
      shape,
    }));
    return yield* copyToHost(executor, stored);
  }
  const results = yield* evaluate(executor, request, { signal, readsBack: true });
  try {
    return yield* copyToHost(executor, results);
  } finally {
    executor.free(results);
  }
}

function* copyToHost(
  { hardware, host }: Executor,
  results: readonly Result[],
): Coroutine<MaybePromise<HostArray[]>> {
  for (const { storage } of results) storage.checkValid();
  const arrays = results.map(({ storage, shape }) => ({
    data: newArray(storage.dtype, storage.length),
    shape,
  }));
  const downloads: Promise<unknown>[] = [];
  for (const [i, { storage }] of results.entries()) {
    const into = bytesOf(arrays[i].data);
    if (host.isCurrent(storage)) {
      yield* hardware.timeSlice.copy(host.bytesOf(storage), into);
    } else if (storage.device && storage.bytes > 0) {
      const download = yield* storage.device.owner.download(storage.device.buffer, into);
      // It is awaited below, but may reject before the others have started.
      download.catch(() => undefined);
      downloads.push(download);
    }
  }
  return downloads.length > 0 ? Promise.all(downloads).then(() => arrays) : arrays;
}
