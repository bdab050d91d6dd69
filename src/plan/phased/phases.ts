// A phased kernel is independent units, each of which runs the same phases in order on memory of
// its own. A unit is a workgroup on the GPU, and one thread's on the CPU. So an algorithm whose
// elements cooperate, such as an FFT or a factorization, is written once for both back ends.
import type { Program } from '../../ir/program.js';
import type { DType } from '../../tensor/dtype.js';

/** A map over `(row, col)` that ends in a barrier. */
export interface Phase {
  /** Gives the numbers of rows and of columns. */
  readonly extent: Program;
  readonly body: Program;
  /** The most items that it can have. */
  readonly most: number;
  /** The rounds of one item's folds, as far as they are known. */
  readonly foldRounds: number;
}

export interface Repeat {
  /** The counter that holds its round. */
  readonly counter: number;
  /** The parameter word that holds its number of rounds, and that number. */
  readonly word: number;
  readonly rounds: number;
  /** Gives a bool that is tested before each round. */
  readonly condition?: Program;
  readonly stages: readonly Stage[];
}

export type Stage = Phase | Repeat;

export interface Phased {
  readonly units: number;
  readonly stages: readonly Stage[];
  /** The unit's number is counter 0. */
  readonly counters: number;
  /** How much of a unit's fast memory is in use. */
  readonly localBytes: number;
  /** Some of its arrays did not fit there, and lie in a buffer. */
  readonly spills: boolean;
}

export const isPhase = (stage: Stage): stage is Phase => 'body' in stage;

/** What programs address besides the step's buffers, numbered past any of those. */
export const COUNTERS = 64;
/** A unit's fast memory, as each type. */
export const LOCAL_BINDINGS = { int32: 65, float32: 66, float64: 67 } satisfies Partial<
  Record<DType, number>
>;

export type LocalDType = keyof typeof LOCAL_BINDINGS;

/** A unit's fast memory. On the GPU it is the least that a device has, and on the CPU most of a thread's scratch. */
export const ALL_LOCAL_BYTES = { gpu: 16_384, cpu: 2 ** 20 - 4096 };
/** What is left once a workgroup has a word in which to agree on a condition. */
export const LOCAL_BYTES = { ...ALL_LOCAL_BYTES, gpu: ALL_LOCAL_BYTES.gpu - 16 };

/** The sum of `measure` over the phases, each as often as it may run. */
export const totalOver = (stages: readonly Stage[], measure: (phase: Phase) => number): number =>
  stages.reduce(
    (sum, stage) =>
      sum + (isPhase(stage) ? measure(stage) : stage.rounds * totalOver(stage.stages, measure)),
    0,
  );

/** Each stage once, those inside a repeat after it. */
export const allStages = (stages: readonly Stage[]): Stage[] =>
  stages.flatMap((stage) => (isPhase(stage) ? [stage] : [stage, ...allStages(stage.stages)]));
