import { createRequire } from 'node:module';
import type { Context } from '../index.js';

function hasWebgpuPackage(): boolean {
  try {
    createRequire(import.meta.url).resolve('webgpu');
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND';
  }
}

function gpuAdvice(): string[] {
  const lead = 'Nothing is needed to run on the CPU. To use a GPU,';
  if (!hasWebgpuPackage()) {
    return [`${lead} install the optional webgpu package: npm install --include=optional`];
  }
  if (process.platform !== 'linux') return [`${lead} install or update its driver.`];
  return [
    `${lead} install the Vulkan loader (libvulkan1) and the GPU's Vulkan driver. vulkaninfo --summary should then list it.`,
    'In a container with an NVIDIA GPU, also install libegl1 and libxext6, and run with --gpus all and NVIDIA_DRIVER_CAPABILITIES=compute,graphics,utility.',
    'In a container with an AMD or Intel GPU, install mesa-vulkan-drivers and run with --device /dev/dri.',
  ];
}

/** How to enable whatever is missing: a GPU, WebAssembly SIMD or threads. */
export function adviceFor({ adapter, cpu }: Context['info']): string[] {
  const advice = !adapter || adapter.class === 'software' ? gpuAdvice() : [];
  if (!cpu.available) {
    advice.push(
      'WebAssembly SIMD needs Node without --jitless, on a processor with SSE4.1 or NEON.',
    );
  } else if (cpu.threads === 1) {
    advice.push(
      'For more threads, give the process more cores: --cpus or --cpuset-cpus in Docker.',
    );
  }
  return advice;
}
