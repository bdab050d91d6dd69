// The queue's times, in milliseconds, and its bounds.
export const queuePolicy = {
  /** How often a sender or a worker tells the server that it is alive. */
  heartbeat: 1000,
  /** A killed worker's piece is free after this, and is found within two `stalledCheck`s more. */
  lock: 8000,
  stalledCheck: 1500,
  /** A piece that has lost this many workers is likely to be what kills them. */
  maxStalls: 10,
  /** Long enough for a restart. A worker waits for ever. */
  patience: 30_000,
  reconnect: 500,
  /** A connection that owes a reply for this long is replaced. Blocking reads are shorter. */
  socketTimeout: 10_000,
  /** The most that tidying up may delay an exit. */
  cleanUp: 2000,
  /** Workers drop the pieces of a sender that has been silent for this long. */
  lease: 30_000,
  /** How long an interrupted job can be resumed. */
  keepResults: 24 * 3600_000,
  /** The bytes of a job's used results that stay in Redis, for a resumption. */
  keptInRedis: 2 ** 24,
  /** A worker closes its job's files after this long with no piece. */
  idle: 10_000,
  /** The pieces in flight: one at work and one waiting for each worker, and some for newcomers. */
  window: (workers: number): number => 2 * workers + 2,
} as const;
