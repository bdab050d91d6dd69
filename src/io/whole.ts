// For what cannot be read in pieces: holding it whole, within the memory limit.
import { LaneworkError } from '../errors.js';
import { newArray } from '../tensor/dtype.js';
import { ByteStore } from './byte-store.js';
import type { Content } from './content.js';
import { readFully } from './file.js';
import { checkFileSize, maxArrayBytes, showBytes } from './input.js';
import type { OpenInput } from './open-options.js';

/** Why a file is held whole, and what would avoid that. */
export interface Reason {
  /** As in "a PNG image cannot be read in pieces". */
  what: string;
  advice?: string;
}

/** Their dtype depends on every value, and a pipe cannot be read again after the scan. */
export const scanReason = ({ hint }: OpenInput): Reason => ({
  what: 'an array of 64-bit integers from a pipe',
  advice: `give ${hint('dtype', 'float64')}, so that its values need no scan`,
});

export function checkMemory(
  { name, memory }: OpenInput,
  { what, advice = 'save it as .npy' }: Reason,
  needed: number,
  bound: 'about' | 'at least' = 'about',
): void {
  if (needed <= memory) return;
  const [size, limit] = [needed, memory].map(showBytes);
  throw new LaneworkError(
    'limit',
    `${name}: ${what} cannot be read in pieces, and this one needs ${size === limit ? 'over' : bound} ${size} of memory, where the limit is ${limit}. Raise the limit, or ${advice}.`,
  );
}

/** `check` gets the size at once if that is known, and otherwise as it grows. It may throw. */
export async function readWhole(
  input: OpenInput,
  content: Content,
  reason: Reason,
  check: (size: number) => void = () => {},
): Promise<Uint8Array> {
  const admit = (size: number): void => {
    check(size);
    checkFileSize(input, size, maxArrayBytes - 1);
    checkMemory(input, reason, size, 'at least');
  };
  if (content.file) {
    admit(content.size);
    const bytes = newArray('uint8', content.size);
    await readFully(input, content.file, bytes, 0);
    return bytes;
  }
  const store = new ByteStore();
  for await (const chunk of content.stream.chunks()) {
    admit(store.size + chunk.length);
    store.append(chunk);
  }
  const bytes = newArray('uint8', store.size);
  store.moveTo(bytes);
  return bytes;
}
