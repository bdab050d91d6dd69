// The fixed start of the shared memory. The heap follows it.

/** Indices of i32 words. Those that threads contend for have a cache line each. */
export const Control = {
  /** Tickets count on from dispatch to dispatch. One below `end` is a task that nobody has claimed. */
  next: 16,
  end: 32,
  done: 48,
  // The dispatch, which does not change while a ticket of it is unclaimed or running.
  firstTicket: 64,
  units: 65,
  batch: 66,
  kernel: 67,
  codeAddress: 68,
  codeLength: 69,
  sleepers: 80,
  callerWaits: 81,
  stop: 82,
  /** A lock, then the first fault's kind, bad value and bound. */
  status: 96,
  /** A cache line for each worker, whose first word says that it may hold a ticket. */
  busy: 256,
} as const;

export const MAX_THREADS = 64;

/** Byte addresses. The header holds the running step's sizes, buffer addresses and parameters. */
export const SWIZZLE_TABLE = 512;
export const HEADER = 8192;
export const HEAP_START = 2 ** 18;
