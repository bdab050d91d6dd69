// What the planner hands to a back end.
import type { Source } from '../expr/node.js';
import type { Monoid } from '../ir/monoid.js';
import type { Program } from '../ir/program.js';
import type { ScalarType } from '../ir/value.js';
import type { MatmulAlgorithm } from './matmul-step.js';

/**
 * `outer` independent segments of `length` positions, each `inner` wide. In the `rows` layout the
 * lanes lie along a segment, which is one row. In `columns` they lie across it, and each position
 * is a row.
 */
export interface Sweep {
  readonly layout: 'rows' | 'columns';
  readonly outer: number;
  readonly length: number;
  readonly inner: number;
}

/** Flat memory that a plan uses. `buffer` indexes the buffers of one run. */
export interface Slot extends Source {
  buffer: number;
  /** Set for views of a tensor whose offsets are counted from a parameter, less its `known` part. */
  readonly moves?: { readonly whole: Slot; readonly parameter: number; readonly known: number };
  /** The other slots of its tensor that it shares elements with, where either is assigned to. */
  overlaps?: readonly Slot[];
}

/** The slot that is bound for a source. */
export const wholeOf = (source: Source): Slot => (source as Slot).moves?.whole ?? (source as Slot);

export const UNALLOCATED = -1;

export interface Binding {
  readonly slot: Slot;
  written: boolean;
}

/** A sweep cut into chunks. A program over chunks has row = outer * chunks + chunk. */
export interface Chunked extends Sweep {
  readonly chunk: number;
}

export interface Fold extends Chunked {
  readonly monoid: Monoid;
  /** Gives the monoid's state for each element. */
  readonly source: Program;
  /** Takes the state as its inputs. */
  readonly sink: Program;
}

/** How a map is cut into tiles, each within a plane of `height` rows. See shaders/map-tiled.wgsl. */
export interface Tiling {
  readonly sizes: Readonly<
    Record<`${'tile' | 'halo'}${'Rows' | 'Cols'}` | 'height' | 'pitch' | 'windowWords', number>
  >;
  /** For each window, whether its array is contiguous down the tile's columns. */
  readonly downward: readonly boolean[];
}

/** The reads of a map that go through fast memory. */
export interface Staging {
  /** On the GPU, `fills` gives the windows of a `tiling`. */
  readonly tiling?: Tiling;
  readonly fills?: readonly Program[];
  /** On the CPU, the bindings whose strided reads are contiguous down the columns. */
  readonly transposed?: readonly number[];
}

/**
 * Rounds `first` to `end` of a recurrence along a sweep. `start`, `body` and `save` run for each
 * element: at (outer, inner) in the `columns` layout, and at (0, outer) in `rows`.
 */
export interface AccumulateAlgorithm extends Sweep, Record<'first' | 'end', number> {
  readonly kind: 'accumulate';
  /** The rounds go from the last position to the first. */
  readonly reverse: boolean;
  /** Gives the state. Its input is whether earlier rounds have saved one. */
  readonly start: Program;
  /** Gives the slices at each position. */
  readonly source: Program;
  /** Takes the state, the slices and OUTER_ROUND, and gives the next state. */
  readonly body: Program;
  /** Takes the state at each position. */
  readonly sink: Program;
  /** Takes the last state. */
  readonly save: Program;
}

/**
 * A step of `units` independent pieces, which brings what each back end needs to run it, so that
 * the core carries none of that. Each function takes the types of its own back end.
 */
export interface ExtensionAlgorithm extends Record<'units' | 'elements' | 'work', number> {
  readonly kind: 'extension';
  readonly programs: readonly Program[];
  readonly toWasm: (kernel: never) => void;
  readonly toWgsl: (prelude: never) => string[];
  readonly geometryOn: (setup: never) => unknown;
}

/** Writes rows of `row` elements, up to `capacity` of them. */
type Packing = Chunked & Record<'row' | 'output' | 'capacity', number>;

/** Numbers named after buffers are indices into `bindings`. */
export type Algorithm =
  | ({
      kind: 'map';
      rows: number;
      cols: number;
      body: Program;
      /** For the CPU's cache. */
      tiled: boolean;
      guarded: boolean;
      /** For a loop on the CPU: how many vectors run it together. */
      interleave?: number;
    } & Staging)
  /** The sink runs for each chunk. `search`: an extremum in rows, whose index is the column. */
  | ({ kind: 'reduce'; search: boolean } & Fold)
  /** A whole argmin or argmax in rows. The sink runs for each row. */
  | ({ kind: 'min-index'; workspace: number } & Fold)
  /**
   * The sink runs for each element. Rows are one chunk each. In columns `carry` gives any values for
   * each chunk, which the sink takes after the state since the chunk's start.
   */
  | ({ kind: 'scan'; exclusive: boolean; carry: Program } & Fold)
  /** A whole scan in rows, whose chunks find their carries by looking back. */
  | ({ kind: 'chained-scan'; exclusive: boolean; workspace: number } & Fold)
  | MatmulAlgorithm
  | AccumulateAlgorithm
  | ExtensionAlgorithm
  | ({ kind: 'mark'; source: Program; bits: number; counts: number } & Chunked)
  /** On the CPU the source gives a whole row of the result, and on the GPU one element of one. */
  | ({ kind: 'pack'; source: Program; bits: number; ends: number } & Packing)
  /**
   * The source gives the mask. It also gives the value, unless `values` does for the kept rows, as it
   * always does on the CPU. Only the CPU can store their `count`.
   */
  | ({
      kind: 'select';
      source: Program;
      values?: Program;
      workspace: number;
      count?: number;
    } & Packing)
  /** `shared`: there is one table, in the output, and the `limbs` of its float sums lie beside it. */
  | ({ kind: 'tally'; monoid: Monoid; source: Program; shared: boolean; limbs?: number } & Chunked &
      Record<'bins' | 'output', number>)
  | ({ kind: 'distribute'; source: Program; bins: number; offsets: number } & Chunked & {
        outputs: readonly number[];
      });

/** Where a run's constant goes among a step's parameter words. */
export interface Patch {
  readonly word: number;
  readonly constant: number;
  readonly type: ScalarType;
  readonly plus?: number;
}

/** A field of a step that counts its elements in one direction. */
export type Extent = 'rows' | 'cols' | 'outer' | 'length' | 'inner';

export type Step = Readonly<Algorithm> & {
  readonly name: string;
  /** Equal for steps that compile to the same code. It holds no size and no constant. */
  readonly key: string;
  readonly bindings: readonly Binding[];
  readonly words: Int32Array;
  readonly patches: readonly Patch[];
  /** The extents that begin with an axis of a moving length, and that length. */
  readonly leading: readonly { readonly extent: Extent; readonly leading: number }[];
  readonly checks: boolean;
  /** It reads a buffer that it writes, so it cannot simply be run again. */
  readonly inPlace: boolean;
  /** Estimates: arithmetic cost in additions, and bytes read and written. */
  readonly work: number;
  readonly bytes: number;
  /** Set for a loop, whose `work` is a guess: the most that it can be. */
  readonly mostWork?: number;
  /** Its back end's record of how to launch it. A weak map would slow the steps that run once. */
  launch?: unknown;
};

export type StepOf<K extends Step['kind']> = Extract<Step, { kind: K }>;

/** A run's buffers are the graph's sources, then its fresh results, then scratch. */
/**
 * A whole tensor's new values, which are in scratch since its old ones were still being read. The
 * tensor takes that buffer for its own. Only if the application holds its buffer is `copy` run.
 */
export interface Swap {
  readonly tensor: Slot;
  readonly copy: Step;
}

export interface Plan {
  /** In the order of the first scratch buffers. */
  readonly swaps: readonly Swap[];
  readonly steps: readonly Step[];
  readonly scratchBytes: readonly number[];
  /** Set if its moving lengths can be cut: the results that begin with one, and that length. */
  readonly results?: ReadonlyMap<Slot, number>;
}

export const chunksOf = ({ length, chunk }: Chunked): number => Math.ceil(length / chunk);

export const inRows = (outer: number, length: number, chunk: number): Chunked => ({
  layout: 'rows',
  outer,
  length,
  inner: 1,
  chunk,
});

/** The workspace of shaders/block/look-back.wgsl, and of the CPU's look-back. */
export const lookBackWords = (tiles: number, fields: number): number => (tiles + 1) * 8 * fields;

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);
const single = new Float32Array(double.buffer);

/** Writes a number as parameter words: two for f64, else one. True is all ones. */
export function encodeWord(words: Int32Array, at: number, value: number, type: ScalarType): void {
  if (type === 'f64') double[0] = value;
  else if (type === 'f32') single[0] = value;
  else doubleWords[0] = type === 'bool' ? -value : value;
  words[at] = doubleWords[0];
  if (type === 'f64') words[at + 1] = doubleWords[1];
}

export function writeParameters(
  step: Step,
  constants: readonly number[],
  words: Int32Array,
  at: number,
): void {
  for (let i = 0; i < step.words.length; i++) words[at + i] = step.words[i];
  for (const { word, constant, type, plus } of step.patches) {
    encodeWord(words, at + word, plus ? constants[constant] + plus : constants[constant], type);
  }
}
