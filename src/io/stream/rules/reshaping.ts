// Reshapes that split or merge the cut axis with those after it.
import { isNode, type Node } from '../../../expr/node.js';
import { itemsOf, sizeOf } from '../../../tensor/shape.js';
import type { Call, Rule } from '../call.js';
import { NeedsMultiple } from '../trace.js';

/** A piece is not made more than this many times longer, to end on a row of the new shape. */
const MOST_ROWS_MERGED = 2 ** 24;

/** `x` with rows of this shape. */
function withRows(call: Call, x: Node, rowShape: readonly number[]): Node {
  const { extent, axis } = call.cutOf(x)!;
  const [old, size] = [sizeOf(x.shape.slice(1)), sizeOf(rowShape)];
  if (axis !== 0 || !(old > 0 && size > 0)) call.needWhole();
  if (old % size !== 0) {
    const canMerge =
      extent.path === '' && Number.isInteger(extent.scale) && size <= MOST_ROWS_MERGED;
    if (!canMerge) call.needWhole();
    if ((x.shape[0] * old) % size !== 0 && extent.start === 0)
      throw new NeedsMultiple(size / greatestCommonDivisor(size, old * extent.scale));
  }
  const scaled = (positions: number): number => (positions * old) / size;
  const { scale, length, start } = extent;
  const rows = { ...extent, scale: scaled(scale), length: scaled(length), start: scaled(start) };
  const result = call.site.build('reshape', { x, shape: [-1, ...rowShape] });
  return call.marked(result, call.given, () => ({ extent: rows, axis: 0 })) as Node;
}

const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? a : greatestCommonDivisor(b, a % b);

export const ravel: Rule = (call) => withRows(call, call.node('x'), []);

export const reshape: Rule = (call) => {
  call.allowCut('x');
  const x = call.node('x');
  const { extent } = call.cutOf(x)!;
  const [first, ...rest] = itemsOf(call.options.get('shape')) as number[];
  if (first === undefined || [first, ...rest].some(isNode)) call.needWhole();
  const size = extent.length * sizeOf(x.shape.slice(1));
  const free = size / -sizeOf([first, ...rest]);
  const rowShape = first === -1 ? rest : rest.map((length) => (length === -1 ? free : length));
  const fits = first === -1 || first * sizeOf(rowShape) === size;
  if (!fits || first === 1 || !rowShape.every(Number.isInteger)) call.needWhole();
  return withRows(call, x, rowShape);
};
