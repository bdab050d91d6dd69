// V8's optional wasm features. They hold for the whole process, from the next module compiled.

export interface Engine {
  readonly versions: Readonly<Record<string, string | undefined>>;
  /** Those that Node was started with. */
  readonly options: readonly string[];
  /** Whether V8 was built with its pass that merges vectors. */
  readonly hasRevectorizer: boolean;
  /** What `node --v8-options` prints, or nothing if it cannot be asked. It takes a new process. */
  listFlags(): string;
  setFlag(flag: string): void;
}

const RELAXED_SIMD = '--experimental-wasm-relaxed-simd';
const REVECTORIZE = '--experimental-wasm-revectorize';

/** Relaxed SIMD is behind its flag up to this V8, which is Node 20's, and standard after it. */
const LAST_WITHOUT_RELAXED_SIMD = 11;
/** Earlier engines have the flag, but for a pass that is unfinished and that our tests do not cover. */
const FIRST_TO_REVECTORIZE = 13;
/** A later one may have renamed the flag, so it is asked. */
const LAST_KNOWN_TO_REVECTORIZE = 14;

/** Gives whether the engine was asked to merge pairs of vectors. Only a probe can tell if it does. */
export function setEngineFlags(engine: Engine): boolean {
  const { v8, bun, deno, electron } = engine.versions;
  // These answer to Node's name, but their flags are frozen or are not V8's.
  if (!v8 || bun || deno || electron) return false;
  // V8 would end the process.
  if (engine.options.some((option) => /^--?freeze[-_]flags/.test(option))) return false;
  const major = parseInt(v8);
  if (major <= LAST_WITHOUT_RELAXED_SIMD) engine.setFlag(RELAXED_SIMD);
  // V8 complains of an unknown flag from native code, where it cannot be silenced.
  const revectorizes =
    engine.hasRevectorizer &&
    major >= FIRST_TO_REVECTORIZE &&
    (major <= LAST_KNOWN_TO_REVECTORIZE || engine.listFlags().includes(` ${REVECTORIZE} `));
  if (revectorizes) engine.setFlag(REVECTORIZE);
  return revectorizes;
}
