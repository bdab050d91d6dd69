// NumPy takes x[(x > 0) * (x < 4)] for a mask. Here that index is int32, which is right for a table
// such as names[(x > 0) + (x > 4)]. It is refused only where it indexes the array that it tests.
import { sameShape, sizeOf, type Shape } from '../../tensor/shape.js';
import { inOrder, type Node } from '../node.js';
import { dtypeError } from '../promotion.js';

const SETTINGS = 'kind shape dtype strides offset value axes axis start step operation name'.split(
  ' ',
);

const sourceOf = (node: Node): unknown => node.kind === 'input' && node.source;
const isAlike = (a: Node, b: Node): boolean =>
  sourceOf(a) === sourceOf(b) && JSON.stringify(a, SETTINGS) === JSON.stringify(b, SETTINGS);

/** Whether two nodes compute the same, as they do when a formula repeats a piece of text. */
function isSame(a: Node, b: Node): boolean {
  if (!isAlike(a, b)) return false;
  const [left, right] = [inOrder([a]), inOrder([b])];
  return left.length === right.length && left.every((node, i) => isAlike(node, right[i]));
}

/** `lengths` are those of the axes of `x` from the indexed one on. */
export function refuseFalseMask(x: Node, index: Node, lengths: Shape): void {
  const rank = index.shape.length;
  if (!index.logical || rank === 0 || !sameShape(index.shape, lengths.slice(0, rank))) return;
  // A test of a tensor's column is a test of that tensor.
  const isTensor = x.kind === 'input' && sizeOf(x.shape) === x.source.length;
  const readsX = (node: Node): boolean =>
    isTensor ? sourceOf(node) === x.source && node.shape.length > 0 : isSame(node, x);
  if (!inOrder([index]).some(readsX)) return;
  const advice = 'For a mask, write & for * and | for +. For positions, write x[int32(...)].';
  throw dtypeError('index', `a sum or a product of comparisons is int32, not a mask. ${advice}`);
}
