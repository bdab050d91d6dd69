// Reduces a request to its structure, so that equal requests share a plan.
import { inputOf } from '../expr/leaves.js';
import {
  makeNode,
  type Loop,
  type Node,
  type NodeOf,
  type Output,
  type Source,
} from '../expr/node.js';
import type { Shape } from '../tensor/shape.js';
import { addSettings, distinct, intern, partOf, withInputs, type Distinct } from './distinct.js';
import type { View } from './lower.js';
import { findMovement, isSimple, type Movement } from './moving.js';
import type { Slot } from './plan.js';
import { Signature } from './signature.js';

/** What a plan takes for granted about a graph's moving offsets and lengths. */
export interface Fit {
  /** For each moving length, the one that the plan is made for. It is no less. */
  readonly lengths: readonly number[];
  /** The plan knows each offset modulo this. */
  readonly alignment: number;
}

const SMALL = { nodes: 32, elements: 2 ** 13 };

export const usesFloat64 = (node: Node): boolean =>
  node.dtype === 'float64' || (node.kind === 'loop' && node.loop.usesFloat64);

export class Graph {
  /** Holds the operations and the shapes, but no data, no constant and nothing that moves. */
  readonly signature: Signature;
  readonly sources: readonly Source[];
  /** The first this many sources have values read from them. */
  readonly readCount: number;
  /** The value of each parameter: first the offsets that move, and then the constants. */
  readonly constants: number[] = [];
  readonly movement: Movement;
  /** If any length moves: that of every axis. */
  readonly lengths: number[] = [];
  readonly usesFloat64: boolean;
  private readonly loopParts: Distinct[] = [];
  /** All but the constants. Each use of one is a parameter, so two that happen to be equal change nothing. */
  private readonly computed: Distinct[] = [];
  private readonly roots: readonly Distinct[];
  /** Those that are read, and then the targets. */
  private readonly views: View[] = [];

  constructor(private readonly outputs: readonly Output[]) {
    const { computed, views } = this;
    const ids = new Map<Source, number>();
    const nodes = outputs.map(({ node }) => node);
    const { list, of } = distinct(nodes, ids);
    this.roots = nodes.map((node) => of.get(node)!);
    this.readCount = ids.size;
    const signature = (this.signature = new Signature(16 * list.length + 16));
    this.usesFloat64 = list.some(({ node }) => usesFloat64(node));
    for (const entry of list) {
      const { node } = entry;
      if (node.kind !== 'constant') computed.push(entry);
      if (node.kind === 'input') views.push(node);
      if (node.kind === 'loop') this.loopParts.push(entry);
    }

    const firstTarget = views.length;
    const results: Node[] = [];
    for (const { node, target } of outputs) {
      if (target) views.push(target);
      else results.push(node);
    }
    const all = computed.map(({ node }) => node);
    const { clusters, clusterOf } = (this.movement = findMovement(
      views,
      firstTarget,
      all,
      results,
    ));
    for (const { first, base, overlaps } of clusters) {
      const { dtype, length, unpadded } = first.source;
      signature.addTag(dtype);
      signature.add(intern(ids, first.source));
      signature.add(length);
      signature.add((unpadded ? 2 : 0) + (base === undefined ? 0 : 1));
      signature.addList(overlaps);
      if (base !== undefined) this.constants.push(base);
    }
    views.forEach(({ offset, strides }, i) => {
      signature.add(clusterOf[i]);
      signature.add(offset - (clusters[clusterOf[i]].base ?? 0));
      signature.addList(strides);
    });
    this.sources = [...ids.keys()];

    const lines: number[] = [];
    const addUse = ({ node, id }: Distinct): void => {
      if (node.kind !== 'constant') return signature.add(lines[id]);
      this.constants.push(node.value);
      this.addType(node);
    };
    computed.forEach((entry, line) => {
      const { node, inputs, id } = entry;
      lines[id] = line;
      addSettings(signature, node);
      signature.add(inputs.length);
      const first = this.firstPart(entry);
      signature.add(lines[first.id]);
      if (first === entry) inputs.forEach(addUse);
      signature.add(partOf(node) ?? 0);
      this.addType(node);
    });
    this.roots.forEach((root, i) => {
      signature.addTag(outputs[i].target ? 'assign' : 'result');
      addUse(root);
    });
  }

  /** Whether it is a few maps and reductions of short arrays, which take microseconds. */
  get isSmall(): boolean {
    const { computed } = this;
    return (
      computed.length <= SMALL.nodes && computed.every(({ node }) => isSimple(node, SMALL.elements))
    );
  }

  get loops(): Loop[] {
    return this.loopParts.map(({ node }) => (node as NodeOf<'loop'>).loop);
  }

  /** The outputs again, over slots and parameters in place of sources and constants. */
  abstract({ lengths, alignment }: Fit): Output[] {
    const { clusters, clusterOf, lengths: moving } = this.movement;
    const fitted = (shape: Shape): Shape => shape.map((n) => lengths[moving.indexOf(n)] ?? n);
    const tensors = this.sources.map(({ dtype, length, unpadded }, buffer): Slot => ({
      dtype,
      length,
      unpadded,
      buffer,
    }));
    let parameters = 0;
    const slots = clusters.map(({ first, base }): Slot => {
      const whole = tensors[this.sources.indexOf(first.source)];
      if (base === undefined) return whole;
      return { ...whole, moves: { whole, parameter: parameters++, known: base % alignment } };
    });
    clusters.forEach(
      ({ overlaps }, i) => (slots[i].overlaps = overlaps.map((other) => slots[other])),
    );
    const views = this.views.map(({ shape, strides, offset }, i) => {
      const slot = slots[clusterOf[i]];
      const shift = (clusters[clusterOf[i]].base ?? 0) - (slot.moves?.known ?? 0);
      return inputOf(slot, { shape: fitted(shape), strides, offset: offset - shift });
    });

    let nextView = 0;
    const built = new Map<Distinct, Node>();
    const use = (entry: Distinct): Node => {
      const { shape, dtype } = entry.node;
      return (
        built.get(entry) ??
        makeNode({ kind: 'parameter', index: parameters++, shape: fitted(shape), dtype })
      );
    };
    for (const entry of this.computed) {
      const { node, inputs } = entry;
      const used = built.get(this.firstPart(entry))?.inputs ?? inputs.map(use);
      built.set(
        entry,
        node.kind === 'input' ? views[nextView++] : withInputs(node, used, fitted(node.shape)),
      );
    }
    return this.roots.map((root, i) => ({
      node: use(root),
      target: this.outputs[i].target && views[nextView++],
    }));
  }

  /** The results of a loop must have one parameter for each constant, or each would run it again. */
  private firstPart(entry: Distinct): Distinct {
    const { node, inputs } = entry;
    if (node.kind !== 'loop') return entry;
    return this.loopParts.find(
      (other) =>
        (other.node as typeof node).loop.key === node.loop.key &&
        other.inputs.every((input, i) => input === inputs[i]),
    )!;
  }

  /** A moving length is written as its negative number. */
  private addType({ dtype, shape }: Node): void {
    const { signature, movement } = this;
    signature.addTag(dtype);
    signature.add(shape.length);
    for (const length of shape) {
      signature.add(-1 - movement.lengths.indexOf(length) || length);
      if (movement.lengths.length > 0 && !this.lengths.includes(length)) this.lengths.push(length);
    }
  }
}
