// The record of one reading of a formula: which values are cut, and what each needs before it can run.
import { leavesOf } from '../../expr/lift.js';
import { isNode, type Node, type Source } from '../../expr/node.js';
import { type Shape, sizeOf } from '../../tensor/shape.js';
import { postOrder } from '../../walk.js';
import { type Cut, type Extent, type Need, type Needs, ofKind, union } from './extent.js';
import { bytesOfNode } from './placeholders.js';

export interface Mark {
  /** Equal for values that are computed alike, in every reading. */
  readonly id?: string;
  readonly cut?: Cut;
  readonly needs: Needs;
  /** It holds whole numbers in float64, since they may not fit 32 bits. */
  readonly int64?: boolean;
  /** Its length depends on data, and once that is known it may be an integer that stands for a float. */
  readonly mayHaveShadow?: boolean;
}

/** Thrown where an operation cannot work on pieces of these values. */
export class NeedsWhole extends Error {
  constructor(readonly nodes: readonly Node[]) {
    super();
  }
}

/** Thrown where the only way on is to hold these inputs whole. */
export class InputsNeededWhole extends Error {
  constructor(
    readonly operation: string,
    readonly inputs: readonly string[],
  ) {
    super();
  }
}

/** Thrown where each piece must have a multiple of this many rows. */
export class NeedsMultiple extends Error {
  constructor(readonly rows: number) {
    super();
  }
}

/** What a reading is given. It is the same for every piece of a pass, but for `carries`. */
export interface Knowledge {
  /** Totals, invariants and carries by key, as far as they have been computed. */
  readonly values: ReadonlyMap<string, Node>;
  /** Short names for the texts that identify values. */
  readonly ids: Map<string, string>;
  /** The operands that a rule has needed whole. They stay so once a length is known, as the plan expects. */
  readonly madeWhole: Set<string>;
}

export const noKnowledge = (): Knowledge => ({
  values: new Map(),
  ids: new Map(),
  madeWhole: new Set(),
});

export class Trace {
  /** Pairs of inputs whose rows meet, so that they must be cut alike. */
  readonly meetings: [string, string][] = [];
  /** For an extent of unknown length, the length of a whole value that it has met. */
  readonly expectations: [Extent, number][] = [];
  /** For each input, the most bytes that a stored value takes for one of its rows. */
  readonly widest = new Map<string, number>();
  /** The elements in a row of each input that is cut. */
  readonly rowSizes = new Map<string, number>();
  readonly #needs = new Map<string, Need>();
  readonly #marks = new WeakMap<Node, Mark>();
  readonly #ofSources = new Map<Source, Needs>();

  constructor(readonly known: Knowledge) {}

  /**
   * The parser makes a few nodes of its own, such as checks. Each is elementwise or takes a row of a
   * list, so it has the cut of its inputs, counted from the last axis.
   */
  markOf(node: Node): Mark {
    const marks = this.#marks;
    if (marks.has(node)) return marks.get(node)!;
    for (const each of postOrder([node], (vertex) => (marks.has(vertex) ? [] : vertex.inputs))) {
      if (marks.has(each)) continue;
      const from = each.inputs.find((input) => marks.get(input)!.cut);
      const cut = from && marks.get(from)!.cut!;
      const viewed = each.kind === 'input' ? this.#ofSources.get(each.source) : undefined;
      marks.set(each, {
        cut: cut && { ...cut, axis: cut.axis + each.shape.length - from.shape.length },
        needs: viewed ?? union(each.inputs.map((input) => marks.get(input)!.needs)),
      });
    }
    return marks.get(node)!;
  }

  mark(node: Node, mark: Mark): Node {
    this.#marks.set(node, mark);
    return node;
  }

  /** For an input or a total. Its parts and its views keep no link to it but their memory. */
  markLeaf(node: Node, mark: Mark): Node {
    for (const part of leavesOf(node)) {
      if (part.kind === 'input') this.#ofSources.set(part.source, mark.needs);
      this.#marks.set(part, { ...mark, id: undefined });
    }
    return this.mark(node, mark);
  }

  hasMark = (node: Node): boolean => this.#marks.has(node);

  cutOf = (item: unknown): Cut | undefined => (isNode(item) ? this.markOf(item).cut : undefined);

  standsForFloat = (node: Node): boolean => !!(node.shadow ?? this.markOf(node).mayHaveShadow);

  needsOf = (nodes: readonly Node[]): Needs => union(nodes.map((node) => this.markOf(node).needs));

  idFor(text: string): string {
    const { ids } = this.known;
    if (!ids.has(text)) ids.set(text, `$${ids.size}`);
    return ids.get(text)!;
  }

  /** The one need that has this key. */
  need<N extends Need>(key: string, make: () => N): N {
    if (!this.#needs.has(key)) this.#needs.set(key, make());
    return this.#needs.get(key) as N;
  }

  /** The inputs that are cut, among those that a value is computed from. */
  cutInputsOf(node: Node): string[] {
    const names = ofKind(this.markOf(node).needs, 'input').map(({ name }) => name);
    return names.filter((name) => this.rowSizes.has(name));
  }

  /** The shape over all pieces. */
  fullShape(node: Node): Shape {
    const cut = this.cutOf(node);
    return cut ? node.shape.with(cut.axis, cut.extent.length) : node.shape;
  }

  /** Whether a cut value has another axis whose length depends on data. */
  hasUnknownRows(node: Node): boolean {
    const cut = this.cutOf(node);
    return !!cut && node.shape.with(cut.axis, 1).some(Number.isNaN);
  }

  /** The most elements that a cut value has for each row of its input. */
  sizePerRow(node: Node): number {
    const { axis, extent } = this.cutOf(node)!;
    return sizeOf(node.shape.with(axis, 1)) * extent.scale;
  }

  bytesPerRow(node: Node): number {
    const { axis, extent } = this.cutOf(node)!;
    return bytesOfNode({ ...node, shape: node.shape.with(axis, 1) }) * extent.scale;
  }

  noteStored(node: Node): void {
    const { input } = this.cutOf(node)!.extent;
    this.widest.set(input, Math.max(this.widest.get(input) ?? 0, this.bytesPerRow(node)));
  }
}
