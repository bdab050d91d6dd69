// The cheapest order in which to contract several arrays, two at a time.
import { range } from '../../tensor/shape.js';

/** An operand by its number, or the contraction of two. */
export type Tree = number | readonly [Tree, Tree];

interface Term {
  readonly tree: Tree;
  readonly labels: readonly string[];
  /** The multiplications that it takes to make. */
  readonly cost: number;
}

/** Up to this many terms, every order is tried. The cheapest pairs are taken first to get there. */
const MOST_SEARCHED = 7;

export function contractionOrder(
  operands: readonly (readonly string[])[],
  output: readonly string[],
  sizeOf: (labels: readonly string[]) => number,
): Tree {
  /** `others` are the terms that are in neither. */
  const joined = (a: Term, b: Term, others: readonly Term[]): Term => {
    const all = [...new Set([...a.labels, ...b.labels])];
    const isNeeded = (label: string): boolean =>
      output.includes(label) || others.some(({ labels }) => labels.includes(label));
    return {
      tree: [a.tree, b.tree],
      labels: all.filter(isNeeded),
      cost: a.cost + b.cost + sizeOf(all),
    };
  };
  const cheapest = (terms: readonly Term[]): Term =>
    terms.reduce((a, b) => (b.cost < a.cost ? b : a));

  let terms = operands.map((labels, tree): Term => ({ tree, labels, cost: 0 }));
  while (terms.length > MOST_SEARCHED) {
    const without = (trees: readonly Tree[]): Term[] =>
      terms.filter(({ tree }) => !trees.includes(tree));
    const pairs = terms.flatMap((b, i) =>
      terms.slice(0, i).map((a) => joined(a, b, without([a.tree, b.tree]))),
    );
    const pair = cheapest(pairs);
    terms = [...without(pair.tree as readonly Tree[]), { ...pair, cost: 0 }];
  }

  // A set of terms is a number with a bit for each, so its subsets come before it.
  const best: Term[] = [];
  for (let set = 1; set < 2 ** terms.length; set++) {
    const others = terms.filter((_, i) => !((set >> i) & 1));
    const halves = range(set).filter(
      (half) => half > 0 && (half & set) === half && half < set - half,
    );
    const splits = halves.map((half) => joined(best[half], best[set - half], others));
    best[set] = splits.length > 0 ? cheapest(splits) : terms[Math.log2(set)];
  }
  return best.at(-1)!.tree;
}
