// `cx.calibrate`: a quick measurement of the cost model's rates, which the context then uses.
// The jobs run on runtimes of their own, so they leave no mark on the context's stats or profiles.
import { wait, type Coroutine } from '../coroutine.js';
import { Hardware } from '../runtime/hardware.js';
import type { ContextOptions } from '../runtime/options.js';
import { Runtime } from '../runtime/runtime.js';
import type { Costs } from '../schedule/cost.js';
import { overlay } from '../schedule/policy.js';
import { readTuning, type Tuning } from '../schedule/tuning.js';
import { jobSize, matmulSide, RateMeter, rounded, type Effort } from './rate-meter.js';

const effort: Effort = { batchMs: 3, samples: 2 };
/** This many use all of the memory's bandwidth, and more would take too long to start. */
const MAX_THREADS = 8;
/** With its result, 32 MiB: more than most caches hold. */
const CPU_LENGTH = 2 ** 22;
const CPU_SIDE = 384;
const FIRST_GPU_LENGTH = 2 ** 18;
/** A GPU's map is lengthened until it takes about this long, so that its launch does not dominate. */
const GPU_MAP_MS = 0.5;
const MAX_TRANSFER_LENGTH = 2 ** 20;
/** A batch ends in a round trip, so it must outlast several. */
const TRIPS_PER_BATCH = 4;
/** Past this, such batches would take seconds. Firefox polls its device only every 100 ms. */
const MAX_ROUND_TRIP_MS = 30;

async function withRuntime<T>(
  { platform }: Hardware,
  options: ContextOptions,
  use: (runtime: Runtime) => Promise<T>,
): Promise<T> {
  const runtime = new Runtime(await Hardware.open(platform, options));
  return use(runtime).finally(() => runtime.dispose());
}

async function startWorkers({ cpu, platform }: Hardware): Promise<void> {
  // Where threads fail silently, they have been waited for already.
  if (cpu!.threads > 1 && !platform.threadsFailSilently) await cpu!.workers.startAndWait();
}

async function cpuRates(runtime: Runtime): Promise<Partial<Costs>> {
  const meter = new RateMeter(runtime, effort);
  return {
    cpuBytesPerMs: await meter.bytesPerMs(CPU_LENGTH),
    cpuWorkPerMs: (await meter.workPerMs(CPU_SIDE)) / runtime.hardware.cpu!.threads,
  };
}

async function gpuRates(runtime: Runtime): Promise<Partial<Costs>> {
  const roundTripMs = await new RateMeter(runtime, effort).roundTripMs(1);
  if (roundTripMs > MAX_ROUND_TRIP_MS) return { roundTripMs };
  const batchMs = Math.max(effort.batchMs, TRIPS_PER_BATCH * roundTripMs);
  const meter = new RateMeter(runtime, { ...effort, batchMs });

  let length = FIRST_GPU_LENGTH;
  let gpuBytesPerMs = await meter.bytesPerMs(length);
  for (;;) {
    const wanted = (GPU_MAP_MS * gpuBytesPerMs) / 8;
    if (wanted < 2 * length || jobSize(wanted) === length) break;
    gpuBytesPerMs = await meter.bytesPerMs((length = jobSize(wanted)));
  }
  // A software adapter takes a second to compile a product, and runs it no faster than a map.
  const isSoftware = runtime.hardware.info.adapter!.class === 'software';
  const moved = Math.min(length, MAX_TRANSFER_LENGTH);
  return {
    gpuBytesPerMs,
    gpuWorkPerMs: await (isSoftware
      ? meter.mapWorkPerMs(length)
      : meter.workPerMs(matmulSide(length))),
    dispatchMs: await meter.dispatchMs(),
    roundTripMs,
    transferBytesPerMs: await meter.transferBytesPerMs(moved, gpuBytesPerMs, roundTripMs),
  };
}

/** If the device is lost meanwhile, its timings mean nothing, and the next one is measured. */
async function measureGpu(hardware: Hardware, attempts = 2): Promise<Partial<Costs>> {
  while (hardware.reopening) await hardware.reopening;
  const { gpu, options } = hardware;
  if (!gpu || attempts === 0) return {};
  const { device } = gpu;
  try {
    await gpu.idle();
    const { tuning } = options;
    const rates = await withRuntime(
      hardware,
      { backend: 'gpu', device, threads: 1, tuning },
      gpuRates,
    );
    if (!gpu.loss) return rates;
  } catch (error) {
    if (!gpu.loss) throw error;
  }
  return measureGpu(hardware, attempts - 1);
}

function measureSides(hardware: Hardware): Promise<Partial<Costs>> {
  if (!hardware.cpu) return measureGpu(hardware);
  const threads = Math.min(hardware.cpu.threads, MAX_THREADS);
  return withRuntime(hardware, { backend: 'cpu', threads }, async (runtime) => {
    // The workers start while the GPU's first shader compiles.
    const [onGpu] = await Promise.all([measureGpu(hardware), startWorkers(runtime.hardware)]);
    return { ...onGpu, ...(await cpuRates(runtime)) };
  });
}

/** The tuning in use, if there is one, with `measured` in place of its own rates. */
function tuningWith({ info, options }: Hardware, measured: Partial<Costs>): Tuning {
  const { vendor = '', architecture = '', device = '', description = '' } = info.adapter ?? {};
  const adapter = { vendor, architecture, device, description };
  const { policy, costs } = (info.adapter && readTuning(options.tuning, adapter).tuning) ?? {};
  return {
    format: 'lanework-tuning',
    version: 1,
    adapter,
    ...(policy && { policy }),
    costs: { ...costs, ...rounded(measured) },
  };
}

function* calibration({ hardware, registry }: Runtime): Coroutine<Tuning> {
  const measured = yield* wait(measureSides(hardware));
  // A device that is being opened may have read the old tuning already.
  while (hardware.reopening) yield hardware.reopening;
  const tuning = tuningWith(hardware, measured);
  // For the device that replaces a lost one.
  hardware.options = { ...hardware.options, tuning };
  if (hardware.gpu) hardware.gpu.costs = overlay(hardware.gpu.costs, tuning.costs);
  // Regret was reckoned by the old costs.
  for (const storage of registry.storages) storage.regretMs = 0;
  // Under Jest, structuredClone gives objects of another realm, or with jsdom is missing.
  return JSON.parse(JSON.stringify(tuning));
}

/** It is a job, so that the context's other work does not disturb the timings. */
export const calibrate = (runtime: Runtime): Promise<Tuning> =>
  runtime.issueAndWait(calibration(runtime));
