/** Bytes that are read from start to end: a file, a pipe, or what gzip unpacks from one. */
export interface ByteStream {
  /** Whether `chunks` may be called more than once. Not so for a pipe. */
  readonly repeats: boolean;
  /** The bytes from the start. A chunk may be overwritten once the next one is asked for. */
  chunks(): AsyncIterable<Uint8Array>;
  /** The share of the stored file that the latest `chunks` has read. Undefined for a pipe. */
  fractionRead(): number | undefined;
}
