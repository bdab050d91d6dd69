// The widths of a histogram's bins, which a density is divided by. Its edges are rounded as in memory.
import { holdsNode } from '../../../expr/arguments.js';
import { numbersAs } from '../../../expr/leaves.js';
import { lift } from '../../../expr/lift.js';
import { makeNode, type Node, type Staged } from '../../../expr/node.js';
import { unstack } from '../../../expr/ops/axes.js';
import { gapsIn } from '../../../expr/ops/differences.js';
import { evenEdges } from '../../../expr/ops/histogram.js';
import { numbers } from '../../../expr/staging.js';
import type { Item } from '../../../formula/item.js';
import type { DType } from '../../../tensor/dtype.js';
import type { Call } from '../call.js';

interface Binning {
  readonly x: Node;
  readonly bins: Item;
  readonly range: Item;
}

/** `rank` is that of the histogram. */
export function widthsOf(
  call: Call,
  { x, bins, range }: Binning,
  dtype: DType,
  rank: number,
): Node {
  const between = (edges: number[]): Node => {
    const gaps = edges.slice(1).map((edge, i) => edge - edges[i]);
    return numbersAs(gaps, [gaps.length], dtype);
  };
  if (holdsNode(bins)) return lift([call.site.node(bins)], ([edges]) => gapsIn(edges, 0, dtype));
  if (typeof bins !== 'number') return between(bins as number[]);

  const round = x.dtype === 'float32' ? Math.fround : Number;
  const inDType = (edge: number): number =>
    rank === 1 && Number.isFinite(round(edge)) ? round(edge) : edge;
  if (!holdsNode(range)) return between(evenEdges(range as number[], bins, Number).map(inDType));
  function* resolve([ends]: readonly Node[]): Staged<Node> {
    const span = yield* numbers(unstack(ends, 0), [0, 1]);
    return between(evenEdges(span, bins as number, round).map(inDType));
  }
  return makeNode({ kind: 'deferred', shape: [bins], dtype, resolve }, [call.site.node(range)]);
}
