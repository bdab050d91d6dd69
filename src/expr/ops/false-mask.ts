// NumPy takes x[(x > 0) * (x < 4)] for a mask. Here that index is int32, which is right for a table
// such as names[(x > 0) + (x > 4)]. It is refused only where it indexes the array that it tests.
import type { LaneworkError } from '../../errors.js';
import { extentOf } from '../../tensor/layout.js';
import { sameShape, type Shape } from '../../tensor/shape.js';
import { inOrder, type Node } from '../node.js';
import { dtypeError } from '../promotion.js';

const SETTINGS =
  'kind shape dtype strides offset value index axes axis start step operation name'.split(' ');

const sourceOf = (node: Node): unknown => node.kind === 'input' && node.source;
const isAlike = (a: Node, b: Node): boolean =>
  sourceOf(a) === sourceOf(b) && JSON.stringify(a, SETTINGS) === JSON.stringify(b, SETTINGS);

/** Whether two nodes compute the same, as they do when a formula repeats a piece of text. */
function isSame(a: Node, b: Node): boolean {
  if (!isAlike(a, b)) return false;
  const [left, right] = [inOrder([a]), inOrder([b])];
  return left.length === right.length && left.every((node, i) => isAlike(node, right[i]));
}

/** A test of a tensor's column is a test of that tensor. */
function isPartOf(node: Node, x: Node): boolean {
  if (node.kind !== 'input' || x.kind !== 'input') return isSame(node, x);
  const [part, whole] = [node, x].map(extentOf);
  return node.source === x.source && part.first >= whole.first && part.last <= whole.last;
}

/** A single number, such as x[0] or mean(x), is a threshold and not what is tested. */
function tests(index: Node, x: Node): boolean {
  const arraysIn = ({ inputs }: Node): Node[] => inputs.filter(({ shape }) => shape.length > 0);
  return inOrder([index], arraysIn).some((node) => isPartOf(node, x));
}

export function falseMask({ logical }: Node): LaneworkError {
  const mask = logical === 'test' ? '(a & b) == c' : '& for * and | for +';
  const what = logical === 'test' ? 'a & b == c' : 'a sum or a product of comparisons';
  const advice = `For a mask, write ${mask}. For positions, write x[int32(...)].`;
  return dtypeError('index', `${what} is an integer, not a mask. ${advice}`);
}

/** `lengths` are those of the axes of `x` from the indexed one on. */
export function refuseFalseMask(x: Node, index: Node, lengths: Shape): void {
  const rank = index.shape.length;
  if (!index.logical || rank === 0 || !sameShape(index.shape, lengths.slice(0, rank))) return;
  if (index.logical === 'test' || tests(index, x.shadow?.whole ?? x)) throw falseMask(index);
}
