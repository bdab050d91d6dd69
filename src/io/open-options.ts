// The options of `openArray`, and the form in which its readers get them.
import { LaneworkError } from '../errors.js';
import type { AnyDType } from '../tensor/dtype.js';
import { quote } from '../tensor/shape.js';
import { type Input, npyInputOf, type Spell, spellAsObject } from './input.js';
import type { CsvOptions } from './text/options.js';

/** The options of `openArray`. One that is for another format is ignored, but for `columns` and `array`. */
export interface OpenOptions extends Omit<CsvOptions, 'dtype' | 'spell'> {
  /**
   * Converts the values to this dtype. Floats are rounded; any other value that does not fit is a
   * `dtype` error. A complex array stays complex: float32 and complex64 both give complex64.
   * Default: the file's own dtype, or float64 for text.
   */
  dtype?: AnyDType;
  /** The array to read from a .npz or safetensors file. A file of one array needs no name. */
  array?: string;
  /** Gives a PNG an alpha channel: from its transparent colour, or else opaque. Default false. */
  alpha?: boolean;
  /** Gives the indices of a PNG that has a palette, and not its colours. Default false. */
  paletteIndices?: boolean;
  /**
   * The most bytes that the source may hold. A file that can only be decoded whole, and needs more,
   * is a `limit` error. Default: no limit but that of an array.
   */
  memory?: number;
  /** @internal Formats an option for messages. The command line uses it to show flags. */
  spell?(option: string, value?: string | number | boolean): string;
}

export interface OpenInput extends Input {
  options: OpenOptions;
  memory: number;
  /** An option as the user would write it, for the fix that a message suggests. */
  hint: Spell;
}

export function openInputOf(options: OpenOptions): OpenInput {
  const input = npyInputOf('openArray', options);
  const { memory = Infinity, spell = spellAsObject } = options;
  if (typeof memory !== 'number' || !(memory > 0)) {
    const problem = `the memory option is a number of bytes above 0, not ${quote(memory)}.`;
    throw new LaneworkError('limit', `${input.name}: ${problem}`);
  }
  return { ...input, options, memory, hint: spell };
}
