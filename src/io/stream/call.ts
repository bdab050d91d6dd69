// One call of an operation that has a cut operand, and the ways in which a rule can rewrite it.
import { isRecord, mapItems, takenApart } from '../../expr/arguments.js';
import { dtypeOfNode } from '../../expr/complex/parts.js';
import { constant } from '../../expr/leaves.js';
import { lift, tuple } from '../../expr/lift.js';
import { isNode, type Node } from '../../expr/node.js';
import { cast } from '../../expr/promotion.js';
import type { Item } from '../../formula/item.js';
import { Options } from '../../operations/operation.js';
import { withPlainNumbers } from '../../operations/float-literals.js';
import { isFloat } from '../../tensor/dtype.js';
import { differ, range, shapeError } from '../../tensor/shape.js';
import type { Combiner } from './combiners.js';
import { type Cut, type Extent, ofKind, type Total } from './extent.js';
import { placeholder } from './placeholders.js';
import { NeedsWhole, type Trace } from './trace.js';

/** The arguments of a call, by keyword. */
export type Given = Readonly<Record<string, Item>>;

/** The parser's side of a call. */
export interface Site {
  /** Applies an operation by its rule. */
  apply(name: string, given: Given): Item;
  /** Applies it to the arguments as they are. */
  build(name: string, given: Given): Item;
  node(item: Item): Node;
  /** A cut value with all its rows, which `operation` needs. */
  allRows(operation: string, value: Node): Node;
}

export type Rule = (call: Call) => Item;

export const nodesIn = (item: unknown): Node[] =>
  takenApart(isRecord(item) ? Object.values(item) : item)[0];

export const mapNodes = (given: Given, change: (node: Node) => Item): Given =>
  Object.fromEntries(
    Object.entries(given).map(([key, item]) => [
      key,
      mapItems(item, (each) => (isNode(each) ? change(each) : each)) as Item,
    ]),
  );

export interface TotalSpec {
  /** Tells apart the totals of one call. */
  readonly label?: string;
  /** The cut operands. The first gives the length. */
  readonly operands: readonly Node[];
  /** What the combiner takes from a piece of the operands, which is not empty. */
  readonly partials: (...operands: Node[]) => Node[];
  /** It has the shape and the dtype of the result. */
  readonly model: Node;
  readonly combiner: () => Combiner;
  /** The result is integers that are known to need 64 bits. */
  readonly isWide?: boolean;
  readonly joinedFor?: string;
}

export class Call {
  constructor(
    readonly trace: Trace,
    readonly site: Site,
    readonly name: string,
    readonly given: Given,
    readonly id: string,
  ) {}

  get options(): Options {
    const plain = Object.entries(this.given).map(([key, item]) => [key, withPlainNumbers(item)]);
    return new Options(this.name, Object.fromEntries(plain));
  }

  node = (parameter: string): Node => this.site.node(this.given[parameter]);

  cutOf = (item: unknown): Cut | undefined => this.trace.cutOf(item);

  /** Another operation, by its rule. */
  apply = (name: string, given: Given): Node => this.site.node(this.site.apply(name, given));

  /** Ends the rule, which is tried again once these operands are whole. By default they all are. */
  needWhole(nodes: readonly Node[] = nodesIn(this.given)): never {
    throw new NeedsWhole(nodes.filter(this.cutOf));
  }

  /** Only these parameters may be cut. */
  allowCut(...parameters: string[]): void {
    const others = Object.entries(this.given).filter(([key]) => !parameters.includes(key));
    const cut = others.flatMap(([, item]) => nodesIn(item)).filter(this.cutOf);
    if (cut.length > 0) this.needWhole(cut);
  }

  /** Makes `axis` of `node` run over the same positions as the cut axis of `lead`. */
  align(node: Node, axis: number, lead: Node): Node {
    const { trace } = this;
    const { extent, axis: leadAxis } = this.cutOf(lead)!;
    const own = this.cutOf(node);
    const length = own ? own.extent.length : node.shape[axis];
    if (!own && (axis < 0 || length === 1)) return node;
    if (own && (own.axis !== axis || !linesUp(own.extent, extent))) this.needWhole([node]);
    if (differ(length, extent.length)) throw lengthsDiffer(this.name, extent.length, length);
    if (own) {
      trace.meetings.push([extent.input, own.extent.input]);
      return node;
    }
    const unknown = Number.isNaN(extent.length);
    if (Number.isNaN(length + extent.start) || (unknown && extent.path)) this.needWhole([lead]);
    const bounds = [extent.start, extent.start + lead.shape[leadAxis]];
    if (unknown) trace.expectations.push([extent, length]);
    if (bounds[1] > length) throw lengthsDiffer(this.name, `over ${length}`, length);
    const axes = [...range(axis).map(() => []), bounds];
    const part = this.site.node(this.site.build('slice', { x: node, axes }));
    // Its pieces are those of the lead's inputs, so a pass over it alone must still step through them.
    const mark = trace.markOf(node);
    const needs = new Set([...mark.needs, ...ofKind(trace.markOf(lead).needs, 'input')]);
    return trace.mark({ ...part }, { ...mark, needs, cut: { extent, axis } });
  }

  /** The call's result, with `cut` in each of its arrays. */
  marked(result: Item, given: Given, cutIn: (node: Node, index: number) => Cut): Item {
    const { trace } = this;
    const needs = trace.needsOf(nodesIn(given));
    const mark = (node: Node, i: number): Node =>
      trace.mark(trace.hasMark(node) ? { ...node } : node, { cut: cutIn(node, i), needs });
    if (isNode(result)) return mark(result, 0);
    // The parser knows a list of results by its identity.
    (result as Node[]).forEach((node, i, list) => (list[i] = mark(node, i)));
    return result;
  }

  /** The call on arrays whose cut axes are longer, and not empty. */
  onLongerPieces(given = this.given, name = this.name): Item {
    const longer = (node: Node): Node => {
      const cut = this.cutOf(node);
      if (!cut) return node;
      const shape = node.shape.with(cut.axis, (node.shape[cut.axis] || 0) + 2);
      return placeholder(shape, dtypeOfNode(node));
    };
    return this.site.build(name, mapNodes(given, longer));
  }

  /** For a call that treats each position on the cut axis by itself. It finds where that axis goes. */
  withinRows(given = this.given, extent?: Extent): Item {
    const result = this.site.build(this.name, given);
    const longer = nodesIn(this.onLongerPieces(given));
    extent ??= this.cutOf(nodesIn(given).find(this.cutOf))!.extent;
    return this.marked(result, given, ({ shape }, i) => {
      const moved = range(shape.length).filter((at) => !Object.is(shape[at], longer[i].shape[at]));
      return moved.length === 1 ? { extent, axis: moved[0] } : this.needWhole();
    });
  }

  /** Nodes that are built from a piece of `operands` once its length is known: that length, and `build`. */
  fromPiece(operands: readonly Node[], build: (...operands: Node[]) => Node[]): readonly Node[] {
    const axes = operands.map((node) => this.cutOf(node)?.axis);
    return lift(operands, (known) => {
      const length = known[0].shape[axes[0]!];
      // What an empty piece gives is ignored, so it need only have the right shape.
      const filled = known.map((node, i) =>
        length === 0 && axes[i] !== undefined
          ? zerosShaped(node, node.shape.with(axes[i], 1))
          : node,
      );
      const parts = build(...filled).map((part) => (part.weak ? cast(part, part.dtype) : part));
      return tuple([constant(length || 0, 'int32'), ...parts]);
    }).inputs;
  }

  /** A whole value that the pieces add up to. Until its pass has run, it is a placeholder. */
  total({ label = '', operands, partials, model, isWide, ...rest }: TotalSpec): Node {
    const { trace } = this;
    const key = `${this.id} ${label}`;
    const isInteger = !isFloat(model.dtype) || !!isWide;
    const known = trace.known.values.get(key);
    if (known) {
      const int64 = isInteger && known.dtype === 'float64';
      return trace.mark({ ...known }, { id: key, needs: new Set(), int64 });
    }
    const dtype = isWide ? 'float64' : dtypeOfNode(model);
    const total = trace.need<Total>(key, () => ({
      kind: 'total',
      key,
      input: this.cutOf(operands[0])!.extent.input,
      partials: this.fromPiece(operands, partials),
      needs: trace.needsOf(operands),
      model: placeholder(model.shape, dtype),
      ...rest,
    }));
    return trace.markLeaf({ ...total.model }, { id: key, needs: new Set([total]), int64: isWide });
  }
}

export const lengthsDiffer = (operation: string, a: number | string, b: number): Error =>
  shapeError(operation, `cannot broadcast along the rows: a length of ${a} meets ${b}.`);

const linesUp = (a: Extent, b: Extent): boolean => a.path === b.path && a.scale === b.scale;

function zerosShaped(node: Node, shape: Node['shape']): Node {
  const zeros = constant(0, node.dtype, shape);
  return node.kind === 'complex' ? { ...node, shape, inputs: [zeros, zeros] } : zeros;
}
