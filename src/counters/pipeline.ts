// Compiles the instrumented form of a dispatch's shader, and finds a binding for its log.
import type { BoundDispatch, KernelSource } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { formatBytes } from '../tensor/dtype.js';
import { roundUp } from '../tensor/shape.js';
import { instrument, type Instrumented, type LogPlace } from './instrument.js';
import { logBytes } from './log.js';
import { isAt } from './recorder.js';
import { compileStandIn, freeSlot, type StandInPipeline } from './stand-in.js';

export { isAt };

/** A log that shares a binding has a fixed size, and must leave room for the data. */
const SHARED_CAPACITY = 2 ** 22;

export interface CountingPipeline extends Instrumented, StandInPipeline {
  readonly log: LogPlace;
}

const compiled = new WeakMap<KernelSource, CountingPipeline>();

export const maxBindingBytes = ({ limits }: GPUDevice): number =>
  Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);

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
  const { source, handles } = dispatch;
  const { code, entryPoint } = source;
  let log: LogPlace = freeSlot(dispatch);
  let shader = instrument(code, entryPoint, log);
  const storageBuffers = shader.buffers.filter(({ type }) => type !== 'uniform').length;
  if (storageBuffers >= device.limits.maxStorageBuffersPerShaderStage) {
    log = sharedSlot(device, dispatch, shader);
    shader = instrument(code, entryPoint, log);
  }

  const slots = [...shader.buffers, ...(log.shared ? [] : [{ ...log, type: 'storage' } as const])];
  const rewritten = { ...source, code: shader.code, entryPoint: shader.entryPoint };
  return { ...shader, log, ...(await compileStandIn(device, rewritten, slots, handles)) };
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
