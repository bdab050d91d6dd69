// What is known of a value while a formula is built for one piece.
import type { Node } from '../../expr/node.js';
import type { Combiner } from './combiners.js';

/** The positions that a cut axis runs over. Two axes line up only if their path and scale are equal. */
export interface Extent {
  /** One of the inputs that it comes from. */
  readonly input: string;
  /** The masks and slices on the way from that input's rows. */
  readonly path: string;
  /** The most positions for each of those rows. */
  readonly scale: number;
  /** Over all pieces. NaN if it is known only at the end. */
  readonly length: number;
  /** Where this piece begins. NaN if that depends on the data. */
  readonly start: number;
}

/** A value is cut if each piece holds a part of it, and whole otherwise. */
export interface Cut {
  readonly extent: Extent;
  readonly axis: number;
}

export interface InputNeed {
  readonly kind: 'input';
  readonly name: string;
}

/** A whole value that is combined from something of each piece, such as a sum. */
export interface Total {
  readonly kind: 'total';
  readonly key: string;
  readonly input: string;
  /** The length of the piece's cut axis, and then what the combiner takes. */
  readonly partials: readonly Node[];
  readonly needs: Needs;
  /** What stands for the result until it is known. */
  readonly model: Node;
  /** Set if the result is the pieces themselves, joined: the operation that wants them so. */
  readonly joinedFor?: string;
  combiner(): Combiner;
}

/** What a scan has reached before a piece. */
export interface Carry {
  readonly kind: 'carry';
  readonly key: string;
  /** The length of the piece's cut axis, and the last value of its own scan. */
  readonly partials: readonly Node[];
  readonly needs: Needs;
  combiner(): Combiner;
}

/** A costly whole value, which is computed once and not for each piece. */
export interface Invariant {
  readonly kind: 'invariant';
  readonly key: string;
  readonly node: Node;
}

export type Need = InputNeed | Total | Carry | Invariant;
export type Needs = ReadonlySet<Need>;

export const ofKind = <K extends Need['kind']>(
  needs: Iterable<Need>,
  kind: K,
): Extract<Need, { kind: K }>[] =>
  [...needs].filter((need): need is Extract<Need, { kind: K }> => need.kind === kind);

export const union = (all: readonly Needs[]): Needs => new Set(all.flatMap((needs) => [...needs]));
