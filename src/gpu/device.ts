import { messageOf } from '../errors.js';
import type { Platform } from '../platform/platform.js';
import { classify } from '../schedule/classify.js';
import type { AdapterClass } from '../schedule/policy.js';
import type { AdapterName } from '../schedule/tuning.js';

/** A WebGPU adapter, and what it offers. */
export interface AdapterInfo extends AdapterName {
  /** Its kind, which picks the scheduler's policy and costs. */
  readonly class: AdapterClass;
  /** The names of its optional WebGPU features. */
  readonly features: readonly string[];
  /** The limits that matter to compute, by their WebGPU names. */
  readonly limits: Readonly<Record<string, number>>;
}

// The flags' values are fixed by the specification, and Node has no globals for them.
export const Usage = {
  mapRead: 1,
  copySrc: 4,
  copyDst: 8,
  index: 16,
  vertex: 32,
  uniform: 64,
  storage: 128,
  indirect: 256,
  queryResolve: 512,
};
export const COMPUTE_STAGE = 4;
export const MAP_READ = 1;

const WANTED_FEATURES: GPUFeatureName[] = ['timestamp-query', 'shader-f16', 'subgroups'];
const WANTED_LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxStorageBuffersPerShaderStage',
  'maxComputeInvocationsPerWorkgroup',
  'maxComputeWorkgroupSizeX',
  'maxComputeWorkgroupSizeY',
  'maxComputeWorkgroupSizeZ',
  'maxComputeWorkgroupStorageSize',
  'maxComputeWorkgroupsPerDimension',
] as const;

const limitsOf = ({ limits }: GPUAdapter | GPUDevice): Record<string, number> =>
  Object.fromEntries(WANTED_LIMITS.map((name) => [name, limits[name]]));

/** A device lists only the features that it asked for, so it takes the class of its adapter. */
const classes = new WeakMap<object, AdapterClass>();

export function describeAdapter(from: GPUAdapter | GPUDevice): AdapterInfo {
  const info: Partial<GPUAdapterInfo> =
    ('adapterInfo' in from ? from.adapterInfo : from.info) ?? {};
  const { vendor = '', architecture = '', device = '', description = '' } = info;
  const features = [...from.features].sort();
  return {
    vendor,
    architecture,
    device,
    description,
    class: classes.get(from) ?? classify(info, from),
    features,
    limits: limitsOf(from),
  };
}

/** An adapter, or why there is none and the remedy. */
export async function findAdapter(platform: Platform): Promise<GPUAdapter | string> {
  const gpu = await platform.gpu();
  if (typeof gpu === 'string') return gpu;
  const adapter = await gpu
    .requestAdapter({ powerPreference: 'high-performance' })
    .catch(() => null);
  return (
    adapter ??
    'WebGPU found no adapter. Update the graphics driver, and in a browser turn on hardware acceleration.'
  );
}

/** A device with all that the adapter can give, or why there is none. */
export async function openDevice(adapter: GPUAdapter): Promise<GPUDevice | string> {
  try {
    const requiredFeatures = WANTED_FEATURES.filter((feature) => adapter.features.has(feature));
    const device = await adapter.requestDevice({
      requiredFeatures,
      requiredLimits: limitsOf(adapter),
    });
    classes.set(device, describeAdapter(adapter).class);
    return device;
  } catch (error) {
    return `WebGPU gave no device: ${messageOf(error)}`;
  }
}
