// Compiles the instrumented form of a dispatch's shader, and finds a binding for its log.
import type { BoundBuffer, BoundDispatch, KernelSource } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { COMPUTE_STAGE } from '../gpu/device.js';
import { formatBytes } from '../tensor/dtype.js';
import { range, roundUp } from '../tensor/shape.js';
import { compileModule } from '../user-shader/compile.js';
import { instrument, type Instrumented, type LogPlace, type Slot } from './instrument.js';
import { logBytes } from './log.js';

/** A log that shares a binding has a fixed size, and must leave room for the data. */
const SHARED_CAPACITY = 2 ** 22;

export interface CountingPipeline extends Instrumented {
  readonly log: LogPlace;
  readonly pipeline: GPUComputePipeline;
  readonly layouts: readonly GPUBindGroupLayout[];
}

const compiled = new WeakMap<KernelSource, CountingPipeline>();

export const isAt =
  ({ group, binding }: Slot) =>
  (other: Slot): boolean =>
    other.group === group && other.binding === binding;

export const maxBindingBytes = ({ limits }: GPUDevice): number =>
  Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);

/** The log goes in group 0, so that a shader may use every group that the device has. */
function freeSlot(bindings: readonly BoundBuffer[]): Slot {
  const slot = { group: 0, binding: 0 };
  while (bindings.some(isAt(slot))) slot.binding++;
  return slot;
}

/**
 * Only a writable buffer will do: loads from a read-only one are uniform, and must stay so. Nor may
 * a function be given a pointer into it, since WGSL would take that for an alias of the log.
 */
function sharedSlot(device: GPUDevice, dispatch: BoundDispatch, shader: Instrumented): LogPlace {
  const dataOffset = roundUp(logBytes(SHARED_CAPACITY), 2 ** 16);
  const room = maxBindingBytes(device) - dataOffset;
  const hosts = shader.buffers.filter(({ type, isPassed }) => type === 'storage' && !isPassed);
  const host = dispatch.bindings.find((bound) => bound.size <= room && hosts.some(isAt(bound)));
  if (!host) {
    throw new LaneworkError(
      'limit',
      `it uses every storage binding, so the log must share a read_write buffer of at most ${formatBytes(room)} that is not passed to a function, and it has none. Count a smaller job, or use one binding fewer.`,
    );
  }
  const { group, binding } = host;
  return { group, binding, shared: { capacity: SHARED_CAPACITY, dataOffset } };
}

async function compile(device: GPUDevice, dispatch: BoundDispatch): Promise<CountingPipeline> {
  const { name, code, entryPoint, constants = {} } = dispatch.source;
  let log: LogPlace = freeSlot(dispatch.bindings);
  let shader = instrument(code, entryPoint, log);
  const storageBuffers = shader.buffers.filter(({ type }) => type !== 'uniform').length;
  if (storageBuffers >= device.limits.maxStorageBuffersPerShaderStage) {
    log = sharedSlot(device, dispatch, shader);
    shader = instrument(code, entryPoint, log);
  }

  const slots = [...shader.buffers, ...(log.shared ? [] : [{ ...log, type: 'storage' } as const])];
  const layouts = range(1 + Math.max(...slots.map(({ group }) => group))).map((index) =>
    device.createBindGroupLayout({
      entries: slots
        .filter(({ group }) => group === index)
        .map(({ binding, type }) => ({ binding, visibility: COMPUTE_STAGE, buffer: { type } })),
    }),
  );
  const { module } = await compileModule(device, `${name} (instrumented)`, shader.code);
  const pipeline = await device.createComputePipelineAsync({
    layout: device.createPipelineLayout({ bindGroupLayouts: layouts }),
    compute: { module, entryPoint: shader.entryPoint, constants },
  });
  return { ...shader, log, pipeline, layouts };
}

export async function countingPipeline(
  device: GPUDevice,
  dispatch: BoundDispatch,
): Promise<CountingPipeline> {
  const fits = ({ log }: CountingPipeline): boolean =>
    !log.shared ||
    log.shared.dataOffset + dispatch.bindings.find(isAt(log))!.size <= maxBindingBytes(device);
  let found = compiled.get(dispatch.source);
  if (!found || !fits(found))
    compiled.set(dispatch.source, (found = await compile(device, dispatch)));
  return found;
}
