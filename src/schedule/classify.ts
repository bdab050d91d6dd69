// Which row of the policy and the costs an adapter gets. WebGPU does not say whether an adapter is
// discrete. In doubt it is integrated: that row runs anywhere, and its costs favour the CPU.
import type { AdapterClass } from './policy.js';

/** What an adapter offers, or the part of that which a device has asked for. */
export interface Capabilities {
  readonly features: Iterable<string>;
  readonly limits: Partial<Pick<GPUSupportedLimits, 'maxComputeWorkgroupStorageSize'>>;
}

const emulators = /swiftshader|llvmpipe|lavapipe|basic render|microsoft warp|mesa software/;
// AMD's architectures, and Intel's name Arc, cover cards and processors alike, so a model is needed.
const cards =
  /\brx (\d{3}|vega [56]\d)|radeon (ai )?pro|\barc (pro )?(a\d|b[5-9])|gen 12hp|xe \d?hpg/;

/** NVIDIA's cards are known by 48 KiB of workgroup memory, with subgroups of exactly 32. */
function resemblesNvidia(
  { subgroupMinSize: least = 4, subgroupMaxSize: most = 128 }: Partial<GPUAdapterInfo>,
  features: readonly string[],
  limits: Capabilities['limits'],
): boolean {
  if (limits.maxComputeWorkgroupStorageSize !== 48 * 1024) return false;
  if (least > 4 || most < 128) return least === 32 && most === 32;
  // The widths are not given. Firefox also rounds AMD's older parts to 48 KiB, but with no f16.
  return features.includes('shader-f16') && features.includes('texture-compression-bc');
}

export function classify(
  info: Partial<GPUAdapterInfo>,
  offered: Capabilities = { features: [], limits: {} },
): AdapterClass {
  // As words alone, so that "Arc(TM) A770" and "arc-tm-a770" read the same.
  const name = [info.vendor, info.architecture, info.device, info.description]
    .join(' ')
    .toLowerCase()
    .replace(/(\btm\b|\W)+/g, ' ');
  if (info.isFallbackAdapter || emulators.test(name)) return 'software';
  if (cards.test(name)) return 'discrete';
  const features = [...offered.features];
  // Of NVIDIA's parts, only those that share a chip with the CPU have the texture formats of phones.
  if (/tegra/.test(name) || features.some((feature) => /astc|etc2/.test(feature)))
    return 'integrated';
  const isNvidia = name.trim()
    ? /nvidia/.test(name)
    : resemblesNvidia(info, features, offered.limits);
  return isNvidia ? 'discrete' : 'integrated';
}
