// The expression graph. Nodes are immutable and own no memory.
import type { Boundary } from '../ir/math/boundary.js';
import type { MonoidName } from '../ir/monoid.js';
import type { Value } from '../ir/value.js';
import type { DType, TypedArray } from '../tensor/dtype.js';
import type { Shape } from '../tensor/shape.js';
import { postOrder } from '../walk.js';

/** Flat memory that a graph reads. Two sources are the same only if they are one object. */
export interface Source {
  readonly dtype: DType;
  readonly length: number;
  /** Set for a constant array. */
  readonly values?: TypedArray;
  /** The memory may be someone else's, so nothing past the last element may be touched. */
  readonly unpadded?: boolean;
}

export interface Operation {
  /** Equal names mean equal operations. */
  readonly name: string;
  /** Roughly, in additions. */
  readonly cost: number;
  /** How much code it is, where a slow path makes that more than its cost. */
  readonly codeSize?: number;
  /** Whether it can raise a fault. */
  readonly checks?: boolean;
  readonly lower: (...args: Value[]) => Value;
}

/** A view reads its source's axis at start + step * (its own index along `axis`, if any). */
export interface AxisMap {
  readonly start: number;
  readonly step: number;
  readonly axis?: number;
}

/** What a recipe may ask about the side that will run it. */
export interface Traits {
  readonly side: 'cpu' | 'gpu';
  /** Set for a GPU with a hardware policy, which wants coalesced access and many workgroups. */
  readonly coalesces: boolean;
  /** The elements that share a table of digit counts in a sort. */
  readonly sortChunk: number;
  /** The most words in a table of `tally`, if each chunk has its own, and if all share one. */
  readonly privateWords: number;
  readonly sharedWords: number;
}

/** A part of a graph that must be evaluated early, since a shape or a meaning depends on its data. */
export type Probe =
  /** Answered with nodes that read the stored results, which last until the evaluation ends. */
  | { readonly store: readonly Node[]; readonly onCpu?: boolean }
  /** Answered with the last element of each. `typical` is used where nothing may run, as in explain. */
  | {
      readonly numbers: readonly Node[];
      readonly typical: readonly number[];
      /** If the nodes are on the GPU, the answer is no numbers. */
      readonly optional?: boolean;
    }
  /** Answered with the side that would compute them. Nothing runs. */
  | { readonly sideFor: readonly Node[] }
  /** Answered with the number of rounds that ran. */
  | { readonly replay: Replay };

/** A value to compute, into a view of a tensor or else into a fresh buffer. */
export interface Output {
  readonly node: Node;
  readonly target?: NodeOf<'input'>;
}

/** Assignments that are run over and over. Even and odd rounds swap two copies of the state. */
export interface Replay {
  readonly phases: readonly {
    readonly outputs: readonly Output[];
    /** A stored bool that says whether to run them. */
    readonly goesOn?: Node;
  }[];
  readonly rounds: number;
  /** A round changes nothing once `goesOn` is false, so that need not be read every time. */
  readonly mayOvershoot: boolean;
  /** Its line in an explanation. */
  readonly note: string;
}

export type Staged<T> = Generator<Probe, T, readonly unknown[]>;

/** What a mask keeps. With a `count`, which is then on the GPU, `length` is the most that it could. */
export interface Kept {
  readonly marks: readonly Node[];
  readonly length: number;
  readonly count?: Node;
}

/** How a deferred node deals with rows that are padded past their count. See padding.ts. */
export type Padding =
  /** A compaction of [values, mask]. */
  | {
      role: 'source';
      measure: (mask: Node) => Staged<Kept>;
      pack: (inputs: readonly Node[], kept: Kept) => Node;
    }
  | { role: 'elementwise' }
  /** Its last input is padded, and its result is not. */
  | { role: 'reader'; resolve: (inputs: readonly Node[], count: Node) => Node };

/** For each axis of an array, the axis of a loop's elements that it runs along, if any. */
export type ElementAxes = readonly (number | undefined)[];

/**
 * A loop that runs inside a kernel. Its node's inputs are `times`, the initial state, the arrays that
 * it runs over, and all else that the step uses. The body reads input n as variable n, but for the
 * round, which is variable 0.
 */
export interface Loop {
  /** Equal for loops of one structure. */
  readonly key: string;
  /** Of the elements, each of which runs on its own. A state's other axes are held in registers. */
  readonly shape: Shape;
  readonly next: readonly Node[];
  readonly condition?: Node;
  /** Those of the body's nodes. */
  readonly siblings: Siblings;
  /** For each input. */
  readonly axes: readonly ElementAxes[];
  /** The inputs that the step gathers from, in every round. */
  readonly tables: readonly number[];
  /** Whether the body can raise a fault. */
  readonly checks: boolean;
  readonly usesFloat64: boolean;
  readonly demand: Demand;
  /** Set if every state is kept. */
  readonly history?: {
    /** How many arrays it runs over. They have the rounds as their first axis. */
    readonly arrays: number;
    /** Where each result has the rounds. */
    readonly axes: readonly number[];
    readonly reverse: boolean;
  };
  /** What it may do in one kernel, where it is the outermost loop. */
  readonly ration: Ration;
  /** The same results by way of several kernels, for when its ration proves too small. */
  readonly inSlices: () => readonly Node[];
}

/** What one element of a loop asks for. */
export interface Demand {
  /** The most rounds. */
  readonly rounds: number;
  /** It may end sooner, so it is worth starting even if all the rounds would be too many. */
  readonly isOpen: boolean;
  /** A round in additions, and as code, without the loops inside it. */
  readonly cost: number;
  readonly code: number;
  /** Those loops, each as often as a round runs it. */
  readonly inner: readonly Demand[];
}

export interface Ration {
  /** The most rounds for the loop and for each inside it. With a history, those of one dispatch. */
  readonly limits: ReadonlyMap<Demand, number>;
  /** Whether an element may need more than those. */
  readonly mayOverrun: boolean;
  /** A round of one element, in additions: a guess, and the most. */
  readonly work: number;
  readonly mostWork: number;
  /** A guess at how many there are. */
  readonly rounds: number;
}

/**
 * For each part of a multi-output computation, all of its parts that are in use, by part number.
 */
export type Siblings = ReadonlyMap<Node, readonly (Node | undefined)[]>;

export type Metric = 'product' | 'squaredDifference';
export type Update = 'set' | 'sum' | 'min' | 'max';

type Kinds =
  | { kind: 'input'; source: Source; strides: readonly number[]; offset: number }
  | { kind: 'constant'; value: number }
  /** A constant whose value is given at each run, so that plans can be shared. */
  | { kind: 'parameter'; index: number }
  /** Each element's row-major position. */
  | { kind: 'iota' }
  /** Elementwise; inputs broadcast. */
  | { kind: 'apply'; operation: Operation }
  | { kind: 'view'; axes: readonly AxisMap[] }
  | { kind: 'reshape' }
  /** Reads along `axis` from `start` on, which may go past either end of its input. */
  | { kind: 'extend'; axis: number; start: number; boundary: Boundary }
  /** [source, indices]. The indices must be in range whatever the data holds. */
  | { kind: 'gather'; axis: number }
  | { kind: 'concat'; axis: number }
  /** Its input, computed exactly once, for readers that must agree to the bit. */
  | { kind: 'pin' }
  /** The inputs are the monoid's state, and `part` picks a field. An extremum's index is implied. */
  | { kind: 'reduce'; monoid: MonoidName; axes: readonly number[]; part: number }
  /** [values], or [values, ascending keys] to restart at each new key. */
  | { kind: 'scan'; monoid: MonoidName; axis: number; exclusive: boolean }
  /** With `argmin` the result is the column of each row's least entry, and the table is not kept. */
  | { kind: 'matmul'; metric: Metric; argmin?: boolean }
  /** [mask]. Part 0 is the mask as bits, and part 1 counts them in each tile. */
  | { kind: 'mark'; part: number }
  /** [values, bits, running tile counts]: the marked rows, in order. */
  | { kind: 'pack' }
  /** [values, mask]: the marked rows in order, cut or padded with zeros. Part 1 counts them, on the CPU. */
  | { kind: 'select'; capacity: number; part: number }
  /** [bin, ...values], each [rows, length]: a table of bins for each chunk of each row. */
  | { kind: 'tally'; monoid: MonoidName; chunk: number }
  /** [digit, offsets, ...payloads]: one stable radix pass. `part` picks a payload. */
  | { kind: 'distribute'; chunk: number; bins: number; part: number }
  /** [base, addresses, values, when]. No two enabled addresses are equal. */
  | { kind: 'put'; update: Update }
  /** `part` picks a state. */
  | { kind: 'loop'; loop: Loop; part: number }
  /** A leaf of a loop's body. */
  | { kind: 'variable'; index: number }
  /** Its inputs, as the one answer of a call that has several: a list, or with `fields` a record. */
  | { kind: 'tuple'; fields?: readonly string[] }
  /** [real parts, imaginary parts], which have its shape. Only they are ever planned. */
  | { kind: 'complex' }
  /** Becomes other nodes when it is planned. `name` must tell all that `expand` depends on. */
  | { kind: 'recipe'; name: string; expand: (inputs: readonly Node[], traits: Traits) => Node }
  /**
   * A step that an entry brings, with its code. `name` must tell all that `emit` depends on, and
   * `copies` is how often that repeats an input's code. `emit` gets the plan's draft.
   */
  | {
      kind: 'extension';
      name: string;
      part: number;
      copies: number;
      emit: (draft: never, node: Node, to: readonly NodeOf<'input'>[]) => void;
    }
  /** Becomes other nodes when it is evaluated. */
  | {
      kind: 'deferred';
      resolve: (inputs: readonly Node[]) => Node | Staged<Node>;
      padding?: Padding;
      /** Set for a loop's variable while its step is recorded: what errors call it. */
      variable?: string;
    };

export type NumberMap = (number: number) => number;

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** What is known of an integer that stands for a float. See ops/shadow.ts. */
export interface Shadow {
  /** The integer, unchecked. */
  readonly whole: Node;
  /** The float. It is `whole`, rounded, wherever that is right. */
  readonly real: Node;
  /** `real`, but NaN where `whole` is not right even modulo 2^32, and infinite where it is huge. */
  readonly guard: Node;
  /** The float in float64, for where it meets one. */
  readonly precise: Node;
  /** The operations since the tracks were last stored. */
  readonly depth: number;
  /** Set if `whole` is known to be right. */
  readonly range?: Range;
}

export interface Typed {
  shape: Shape;
  dtype: DType;
  /** A weakly typed node's JavaScript numbers. They take the dtype of the other operand. */
  weak?: readonly number[];
  /** Set for a choice between numbers: the same choice in another dtype, with the numbers changed. */
  retyped?: (dtype: DType, change?: NumberMap) => Node;
  /** Set where NumPy would have a float, since a number was written as one. */
  shadow?: Shadow;
  /** Set for an integer that NumPy has as bool: a sum or a product of bools, or `flags & 1 == 1`. */
  logical?: 'sum' | 'test';
  /** Set for the result of `nonzero`: the shape that it has coordinates in. */
  coordinatesIn?: Shape;
}

export interface Links {
  inputs: readonly Node[];
  /** It is deferred, or reads a node that is. */
  dynamic: boolean;
}

export type Node = Readonly<Kinds & Typed & Links>;
export type NodeOf<K extends Node['kind']> = Extract<Node, { kind: K }>;

const NO_INPUTS: readonly Node[] = [];

export function anyDynamic(nodes: readonly Node[]): boolean {
  for (const node of nodes) if (node.dynamic) return true;
  return false;
}

/** `fields` becomes the node, so it must be a new object. */
export function makeNode(fields: Kinds & Typed, inputs = NO_INPUTS): Node {
  const node = fields as Kinds & Typed & Links;
  node.inputs = inputs;
  node.dynamic = fields.kind === 'deferred' || anyDynamic(inputs);
  return node;
}

export function isNode(value: unknown): value is Node {
  return typeof value === 'object' && !!(value as Node | null)?.inputs && !!(value as Node).kind;
}

export function recipe(
  name: string,
  { shape, dtype }: Pick<Node, 'shape' | 'dtype'>,
  inputs: readonly Node[],
  expand: NodeOf<'recipe'>['expand'],
): Node {
  return makeNode({ kind: 'recipe', name, shape, dtype, expand }, inputs);
}

export const mayOverrun = (node: Node): boolean =>
  node.kind === 'loop' && node.loop.ration.mayOverrun;

export const canFault = (node: Node): boolean =>
  node.kind === 'loop'
    ? node.loop.checks || mayOverrun(node)
    : node.kind === 'apply' && !!node.operation.checks;

/** Each node once, inputs first. */
export function inOrder(
  roots: readonly Node[],
  inputsOf: (node: Node) => readonly Node[] = (node) => node.inputs,
): Node[] {
  return postOrder(roots, inputsOf);
}
