// Turns nodes into steps, splitting whatever is too large for one step.
import type { Node, Source } from '../expr/node.js';
import { narrow } from '../expr/ops/views.js';
import { checkLimits, sameShape, sizeOf } from '../tensor/shape.js';
import { emitDistribute, emitTally } from './bins.js';
import { emitMark, emitPack, emitSelect } from './compaction.js';
import { freshView, type Draft, type Write } from './draft.js';
import { codeSize, fusedDepth, isFusable, reducedLength, takesEpilogue } from './fusion.js';
import type { View } from './lower.js';
import { emitLoop } from './loops.js';
import { mapStep, putStep } from './map.js';
import { emitMatmul } from './matmul.js';
import { emitReduce } from './reductions.js';
import { emitScan } from './scans.js';

/** Past these a step's kernel takes long to compile, and gains little from more fusion. */
const MAX_NODES = 300;
const MAX_CODE = 2500;
/** Code generators and shader compilers recurse along a chain of dependent instructions. */
const MAX_DEPTH = 384;
/** Bindings reserved for what an algorithm adds to its operands: carries, workspace or results. */
const ALGORITHM_BINDINGS = 2;

export class Builder {
  /** Where a node goes when it is stored, if that is not scratch. */
  readonly destinations = new Map<Node, View>();
  private readonly depths = new Map<Node, number>();

  constructor(readonly draft: Draft) {}

  private isPending(node: Node): boolean {
    return !isFusable(node) && !this.draft.stored.has(node);
  }

  /** The nodes that a step for `roots` would hold, and the stored or pending ones that it reads. */
  private fused(roots: readonly Node[]): Set<Node> {
    const nodes = new Set(roots);
    for (const node of nodes) {
      if (isFusable(node) && !this.draft.stored.has(node)) node.inputs.forEach((x) => nodes.add(x));
    }
    return nodes;
  }

  private bindings(nodes: Iterable<Node>, also: readonly Source[] = []): number {
    const list = [...nodes];
    const pending = list.filter((node) => this.isPending(node));
    return this.draft.bindingsFor([
      ...also,
      ...this.draft.views(list).map((view) => view.source),
      ...pending.map(({ dtype, shape }) => ({ dtype, length: sizeOf(shape) })),
    ]);
  }

  fits(roots: readonly Node[], written: readonly Source[], reserved = 0, repeats = 1): boolean {
    const nodes = this.fused(roots);
    let cost = 0;
    for (const node of nodes) {
      if (isFusable(node) && !this.draft.stored.has(node))
        cost += codeSize(node) * reducedLength(node);
    }
    return (
      nodes.size <= MAX_NODES &&
      cost * repeats <= MAX_CODE &&
      this.bindings(nodes, written) + reserved <= this.draft.target.maxBuffers
    );
  }

  /** Stores the largest inputs of `node` until it fits in one step. */
  splitToFit(node: Node, isStored = !isFusable(node)): void {
    const inline = isFusable(node);
    if (node.inputs.length === 0 || this.draft.stored.has(node)) return;
    if (!inline && node.kind === 'concat') return;
    const parts = this.draft.siblings.get(node)?.flatMap((part) => [part!]) ?? [node];
    // A loop that has too many arrays packs them.
    const outputs = node.kind === 'loop' ? [] : parts;
    // A table of pairs would take more bindings than there are, so one is kept until it is stored.
    const written = outputs.map(({ dtype, shape }) => ({
      dtype,
      length: isStored ? sizeOf(shape) : 1,
    }));
    const hasWorkspace = node.kind === 'select' || node.kind === 'tally';
    // A reduction's first pass writes its partial results or its totals, but never both.
    const extra =
      node.kind === 'reduce' ? 1 + ALGORITHM_BINDINGS - parts.length : ALGORITHM_BINDINGS;
    const isExtension = node.kind === 'extension';
    const reserved = takesEpilogue(node) || isExtension ? extra : Number(hasWorkspace);
    // On the CPU a compaction has the code of its values once for each element of a row.
    const row = node.kind === 'select' || node.kind === 'pack' ? node.shape.slice(1) : [];
    const repeats = inline ? reducedLength(node) : isExtension ? node.copies : sizeOf(row);
    const storable = (x: Node): boolean => x.inputs.length > 0 && !this.draft.stored.has(x);
    while (!this.fits(node.inputs, written, reserved, repeats)) {
      const candidates = node.inputs.filter(storable);
      // Its inputs are all in memory, and there are too many: only a concatenation gets here.
      if (candidates.length === 0) return node.kind === 'concat' ? this.store(node) : undefined;
      const size = (x: Node): number => this.fused([x]).size;
      this.store(candidates.reduce((largest, x) => (size(x) > size(largest) ? x : largest)));
    }
  }

  /** Stores the deepest inputs of `node` until its chain is short. They must have been here first. */
  limitDepth(node: Node): void {
    if (!isFusable(node)) return;
    const depthOf = (x: Node): number => (this.draft.stored.has(x) ? 0 : (this.depths.get(x) ?? 0));
    const depth = (): number => fusedDepth(node, node.inputs.map(depthOf));
    while (depth() > MAX_DEPTH)
      this.store(node.inputs.reduce((deepest, x) => (depthOf(x) > depthOf(deepest) ? x : deepest)));
    this.depths.set(node, depth());
  }

  /**
   * The pending step, if any, that can take `writes` as its epilogue. All other pending ones are
   * run first.
   */
  producerFor(writes: readonly Write[], allowed = true): Node | undefined {
    const roots = writes.map(({ node }) => node);
    const pending = (): Node[] => [...this.fused(roots)].filter((node) => this.isPending(node));
    const weight = (node: Node): number => sizeOf(node.inputs[0].shape);
    const [producer] = pending()
      .filter((node) => allowed && takesEpilogue(node) && sameShape(node.shape, writes[0].to.shape))
      .sort((a, b) => weight(a) - weight(b));
    const parts = (producer && this.draft.siblings.get(producer)) ?? [producer];
    for (const node of pending()) if (!parts.includes(node)) this.store(node);
    if (!producer || this.draft.stored.has(producer)) return undefined;

    const written = writes.map(({ to }) => to.source);
    const needed = this.draft.views(this.draft.region(roots)).map((view) => view.source);
    const reserved = Math.max(ALGORITHM_BINDINGS, parts.length);
    const bindings = this.draft.bindingsFor([...written, ...needed]) + reserved;
    if (bindings <= this.draft.target.maxBuffers || producer.kind === 'loop') return producer;
    this.store(producer);
    return undefined;
  }

  /** Runs `producer` with `writes` as its epilogue, or else `writes` as a map. */
  emit(writes: readonly Write[], producer: Node | undefined): void {
    if (producer?.kind === 'matmul') emitMatmul(this.draft, producer, writes);
    else if (producer?.kind === 'reduce') emitReduce(this.draft, producer, writes);
    else if (producer?.kind === 'scan') emitScan(this.draft, producer, writes);
    else if (producer?.kind === 'loop') emitLoop(this.draft, producer, writes);
    else mapStep(this.draft, writes).emit();
  }

  private write(node: Node, to: View): void {
    // What was stored since `node` was last fitted may have added to its bindings.
    this.splitToFit(node, true);
    const writes = [{ node, to }];
    this.emit(writes, this.producerFor(writes));
  }

  store(node: Node): void {
    const { draft } = this;
    if (draft.stored.has(node)) return;
    checkLimits('A part of the expression that is too long or too large to fuse', node.shape);
    const [first] = node.inputs;
    if (node.kind === 'pin' && (first.kind === 'input' || draft.stored.has(first))) {
      draft.stored.set(node, draft.views([first])[0]);
      return;
    }
    const parts = (isFusable(node) ? undefined : draft.siblings.get(node)) ?? [node];
    const views = parts.map(
      (part) => this.destinations.get(part!) ?? freshView(part!.dtype, part!.shape),
    );
    const writes = parts.flatMap((part, i) => [{ node: part!, to: views[i] }]);
    const [to] = views;

    if (takesEpilogue(node)) {
      this.splitToFit(node);
      this.emit(writes, node);
    } else if (node.kind === 'mark') emitMark(draft, node, views);
    else if (node.kind === 'pack') emitPack(draft, node, views);
    else if (node.kind === 'select') emitSelect(draft, node, views);
    else if (node.kind === 'tally') emitTally(draft, node, views);
    else if (node.kind === 'distribute') emitDistribute(draft, node, views);
    else if (node.kind === 'extension') node.emit(draft as never, node, views);
    else if (node.kind === 'pin') this.write(first, to);
    else if (node.kind === 'put') {
      this.write(first, to);
      putStep(draft, node, to).emit();
    } else if (node.kind === 'concat' && !(isFusable(node) && this.fits([node], [to.source]))) {
      let start = 0;
      for (const part of node.inputs) {
        this.write(part, narrow(to, node.axis, start, part.shape[node.axis]) as View);
        start += part.shape[node.axis];
      }
    } else this.write(node, to);
    for (const write of writes) draft.stored.set(write.node, write.to);
  }
}
