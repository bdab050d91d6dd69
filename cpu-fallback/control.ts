// The words at the start of the shared memory through which the threads work together, as indices
// of i32. Those that threads contend for have a cache line each.
// They are separate constants, which a bundler can inline, as it does not an object's fields.

/** Tickets count on from dispatch to dispatch. One below `end` is a task that nobody has claimed. */
export const next = 16;
export const end = 32;
export const done = 48;

// The dispatch, which does not change while a ticket of it is unclaimed or running.
export const firstTicket = 64;
export const units = 65;
export const batch = 66;
export const kernel = 67;
export const codeAddress = 68;
export const codeLength = 69;

export const sleepers = 80;
export const callerWaits = 81;
export const stop = 82;
/** A lock, then the first fault's kind, bad value and bound. */
export const status = 96;
/** A cache line for each worker, whose first word says that it may hold a ticket. */
export const busy = 256;
