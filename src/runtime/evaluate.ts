// The jobs that evaluate a request: into storage on either side, or into arrays on the host.
import { wait, type Coroutine, type MaybePromise } from '../coroutine.js';
import type { Node, NodeOf, Replay } from '../expr/node.js';
import { isOverrun } from '../ir/faults.js';
import { withoutOverruns } from '../loops/lower.js';
import { bytesOf, newArray, type TypedArray } from '../tensor/dtype.js';
import { isWhole } from '../tensor/layout.js';
import { sizeOf, type Shape } from '../tensor/shape.js';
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
    ? run(executor, request.resolved, options)
    : evaluateInStages(executor, request, options);
}

const run = (
  executor: Executor,
  request: ResolvedRequest,
  options: RunOptions,
): Coroutine<Result[]> =>
  request.mayOverrun ? tryInOneKernel(executor, request, options) : executor.run(request, options);

/** Most loops that could be long are not. One that is raises a fault, which leaves all as it was. */
function* tryInOneKernel(
  executor: Executor,
  request: ResolvedRequest,
  options: RunOptions,
): Coroutine<Result[]> {
  if (!request.sliced) {
    // Only the first fault is recorded, and an earlier one would hide the overrun.
    yield* executor.hardware.throwGpuFault();
    let results: Result[] = [];
    try {
      results = yield* executor.run(request, options);
      yield* executor.hardware.throwGpuFault();
      return results;
    } catch (error) {
      executor.free(results);
      if (!isOverrun(error)) throw error;
    }
    const nodes = withoutOverruns(request.outputs.map(({ node }) => node));
    request.sliced = new Request(
      request.outputs.map(({ target }, i) => ({ node: nodes[i], target })),
    );
  }
  return yield* evaluate(executor, request.sliced, options);
}

/** The GPU is never further ahead of the host than this, so that a loop can be cancelled. */
const MOST_ROUNDS_AHEAD = 256;
/** The rounds between two read-backs of a condition: about a quarter of those so far, in this range. */
const ROUNDS_UNTESTED = { least: 16, most: 64 };

/** Gives the number of rounds that ran. */
function* replay(
  executor: Executor,
  { phases, rounds, mayOvershoot }: Replay,
  options: RunOptions,
): Coroutine<number> {
  const { hardware, host, registry } = executor;
  const requests = phases.map(({ outputs }) => new Request(outputs));
  let [round, nextTest] = [0, mayOvershoot ? ROUNDS_UNTESTED.least : 0];
  for (; round < rounds; round++) {
    const flag = phases[round % 2].goesOn as NodeOf<'input'> | undefined;
    if (flag && !isOnGpuOnly(executor, flag)) {
      if (!host.bytesOf(registry.storageOf(flag.source))[0]) break;
    } else if (flag && round >= nextTest) {
      if (!(yield* readNumbers(executor, [flag], options))[0]) break;
      const { least, most } = ROUNDS_UNTESTED;
      if (mayOvershoot) nextTest = round + Math.min(Math.max(round / 4, least), most);
    } else if (round % MOST_ROUNDS_AHEAD === 0 && round > 0) yield* wait(hardware.gpu?.idle());
    if (hardware.timeSlice.expired) yield hardware.timeSlice.yieldToEventLoop();
    yield* evaluate(executor, requests[round % 2], options);
  }
  yield* hardware.throwGpuFault();
  return round;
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
      } else if ('sideFor' in probe) {
        stage = stages.next([yield* executor.sideFor(probe.sideFor)]);
      } else if ('replay' in probe) {
        stage = stages.next([yield* replay(executor, probe.replay, { signal })]);
      } else {
        const stored = yield* run(executor, ResolvedRequest.of(probe.store), {
          signal,
          onCpu: probe.onCpu,
        });
        temporaries.push(...stored);
        stage = stages.next(
          stored.map(({ storage, shape }) => storedAs(new Handle(storage), shape)),
        );
      }
    }
    return (
      handOver(executor, stage.value, temporaries) ?? (yield* run(executor, stage.value, options))
    );
  } finally {
    executor.free(temporaries);
  }
}

/** A sole result that is the start of a temporary on the host takes its memory, and is not copied. */
function handOver(
  { registry }: Executor,
  { outputs }: ResolvedRequest,
  temporaries: readonly Result[],
): Result[] | undefined {
  const [{ node, target }] = outputs;
  if (outputs.length > 1 || target || node.kind !== 'input') return undefined;
  const { shape, source } = node;
  const storage = (source as Handle).storage;
  const isOurs = temporaries.some((each) => each.storage === storage) && !storage.device;
  if (!isOurs || !storage.host || !isWhole(node, sizeOf(shape))) return undefined;
  return [{ storage: registry.takeStart(storage, sizeOf(shape)), shape }];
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
