// The fixed start of the shared memory. It opens with control.ts's words, and the heap follows it.

export const MAX_THREADS = 64;

/** Byte addresses. The header holds the running step's sizes, buffer addresses and parameters. */
export const SWIZZLE_TABLE = 512;
export const HEADER = 8192;
export const HEAP_START = 2 ** 18;
