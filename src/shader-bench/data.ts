// A storage buffer or a texture that a shader works on, as the rest of a benchmark sees either.
import type { BoundHandle } from '../backend.js';
import type { SurveyPlan } from '../counters/survey/survey.js';
import type { TextureVariable } from '../user-shader/handles.js';
import type { Bytes } from './contents.js';
import type { Pixels } from './options.js';

export interface Data {
  /** The variable's name, and that of the first shader's variable for the same data. */
  name: string;
  stream: string;
  type: string;
  reads: boolean;
  writes: boolean;
  /** Before a run. */
  contents: Bytes;
  /** Its size, and where the contents came from. */
  describe(): string;
  /** What a survey marks, with the bytes that one mark stands for. */
  area: SurveyPlan['areas'][number];
  bytesPerMark: number;
  /** Of its array, or its texels. */
  elements: number;
  /** Its length may be set. */
  isRuntimeSized: boolean;
  buffer?: GPUBuffer;
  handleFor?(variable: TextureVariable): BoundHandle;
  encodeRestore(encoder: GPUCommandEncoder): void;
  download(): Promise<Bytes>;
  numberCount: number;
  /** `slack` is how far a right answer may be off through the rounding of a texture's format. */
  forEachNumber(bytes: Bytes, visit: (value: number, exact: boolean, slack: number) => void): void;
  toSave(bytes: Bytes): Pixels;
}

/** FNV-1a. It tells one file from another, and is no defence against forgery. */
function hashOf(bytes: Uint8Array): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

export function sourceOf(given: unknown, contents: Bytes, seed: number): string {
  if (given === 'zeros') return 'zeros';
  const isData = typeof given === 'object' && !Array.isArray(given);
  return isData ? `data with the hash ${hashOf(contents)}` : `seed ${seed}`;
}
