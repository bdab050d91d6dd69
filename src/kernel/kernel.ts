export type { Kernel, KernelOptions } from './types.js';
