// Which row of the policy and the costs an adapter gets.
import type { AdapterClass } from './policy.js';

/** WebGPU does not say whether an adapter is discrete, so this goes by its maker and its name. */
export function classify(info: Partial<GPUAdapterInfo>): AdapterClass {
  const name = `${info.vendor} ${info.architecture} ${info.device} ${info.description}`;
  if (info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render/i.test(name))
    return 'software';
  return /nvidia|radeon (rx|pro)|\barc\b|xe-?2?hpg|^amd rdna/i.test(name)
    ? 'discrete'
    : 'integrated';
}
