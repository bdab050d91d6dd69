// Operations that treat each position on the cut axis by itself, and so run on a piece as it is.
import type { Node } from '../../../expr/node.js';
import type { Item } from '../../../formula/item.js';
import { checkAxes, checkAxis, range } from '../../../tensor/shape.js';
import { type Call, type Given, nodesIn, type Rule } from '../call.js';

const fromEnd = (call: Call, node: Node): number => node.shape.length - call.cutOf(node)!.axis;

/** The cut operand whose axis comes first when they are broadcast together. */
export const outermost = (call: Call, nodes: readonly Node[]): Node =>
  nodes.filter(call.cutOf).reduce((a, b) => (fromEnd(call, b) > fromEnd(call, a) ? b : a));

/** An operand that is broadcast against `lead`, with only the piece's part of it. */
export function broadcastWith(call: Call, lead: Node, item: Item): Item {
  if (typeof item !== 'object' || item === null) return item;
  const node = call.site.node(item);
  const aligned = call.align(node, node.shape.length - fromEnd(call, lead), lead);
  // A list of numbers stays one, since some operations tell it from an array.
  return aligned === node && !call.cutOf(node) ? item : aligned;
}

/** The arguments, with these parameters broadcast against each other, and the lead among them. */
export function broadcast(call: Call, parameters = Object.keys(call.given)): [Given, Node] {
  call.allowCut(...parameters);
  const lead = outermost(call, nodesIn(call.given));
  const aligned = parameters
    .filter((key) => key in call.given)
    .map((key) => [key, broadcastWith(call, lead, call.given[key])]);
  return [{ ...call.given, ...Object.fromEntries(aligned) }, lead];
}

export const elementwise: Rule = (call) => {
  if (call.given.shape) call.needWhole();
  const [given, lead] = broadcast(call);
  const { extent } = call.cutOf(lead)!;
  return call.marked(call.site.build(call.name, given), given, ({ shape }) => ({
    extent,
    axis: shape.length - fromEnd(call, lead),
  }));
};

/** For an operation whose replacement values do not always broadcast as operands do. Each must be one number. */
export const withScalars =
  (parameters: readonly string[], rule: Rule): Rule =>
  (call) => {
    const present = parameters.filter((key) => (call.given[key] ?? null) !== null);
    if (present.some((key) => call.node(key).shape.length > 0)) call.needWhole();
    return rule(call);
  };

/** For an operation that moves `parameter` about, or looks it up in tables that are whole. */
export const onlyOn =
  (parameter: string): Rule =>
  (call) => {
    call.allowCut(parameter);
    return call.withinRows();
  };

export const stack: Rule = (call) => {
  call.allowCut('arrays');
  const { arrays } = call.given;
  if (!Array.isArray(arrays)) return call.needWhole();
  const lead = outermost(call, nodesIn(arrays));
  const aligned = arrays.map((item) => broadcastWith(call, lead, item));
  return call.withinRows({ ...call.given, arrays: aligned });
};

export const concat: Rule = (call) => {
  call.allowCut('arrays');
  const { arrays } = call.given;
  if (!Array.isArray(arrays)) return call.needWhole();
  const lead = outermost(call, nodesIn(arrays));
  const { axis } = call.cutOf(lead)!;
  if (checkAxis('concat', call.options.get('axis') ?? 0, lead.shape) === axis) call.needWhole();
  const aligned = arrays.map((item) => call.align(call.site.node(item), axis, lead));
  if (!aligned.every(call.cutOf)) call.needWhole();
  return call.withinRows({ ...call.given, arrays: aligned });
};

export const cross: Rule = (call) => {
  const [given, lead] = broadcast(call, ['a', 'b']);
  if (Object.keys(given).length > 2 || fromEnd(call, lead) === 1) call.needWhole();
  return call.withinRows(given);
};

/** Whether the option `axis` takes in the cut axis of `x`. Where it is None, all axes are meant. */
export function crossesPieces(call: Call, x: Node, otherwise?: number): boolean {
  const given = call.options.get('axis');
  const axes = checkAxes(call.name, given === undefined ? otherwise : given, x.shape);
  return axes.includes(call.cutOf(x)!.axis);
}

/** For an operation that works along `axis`, whose default is given. It must not be the cut one. */
export const alongAnotherAxis =
  (otherwise?: number): Rule =>
  (call) => {
    call.allowCut('x');
    const hasEnds = [call.given.prepend, call.given.append].some((end) => typeof end === 'object');
    if (crossesPieces(call, call.node('x'), otherwise) || hasEnds) call.needWhole();
    return call.withinRows();
  };

export const takeAlongAxis: Rule = (call) => {
  const [given, lead] = broadcast(call, ['x', 'indices']);
  if (crossesPieces(call, lead, -1)) call.needWhole([call.node('x')]);
  return call.withinRows(given);
};

/** A piece may have one row, which must not be taken for an axis of length 1. */
export const squeeze: Rule = (call) => {
  const x = call.node('x');
  const { axis, extent } = call.cutOf(x)!;
  const mayBeUnit = !(extent.length > 1) && (extent.path !== '' || extent.scale < 1);
  if (mayBeUnit && !call.options.has('axis')) call.needWhole();
  const units = range(x.shape.length).filter((at) => at !== axis && x.shape[at] === 1);
  const given = { x, axis: (call.options.get('axis') ?? units) as Item };
  if (checkAxes('squeeze', given.axis, x.shape).includes(axis)) call.needWhole();
  return call.withinRows(given);
};
