// Sums of products over labelled axes. Each pair that is a matrix product runs as one.
import { LaneworkError } from '../../errors.js';
import {
  checkAxes,
  checkCount,
  differ,
  formatShape,
  isUnstorable,
  listOf,
  pick,
  range,
  sameShape,
  shapeError,
  sizeOf,
} from '../../tensor/shape.js';
import { bilinear, componentwise } from '../complex/parts.js';
import type { Node } from '../node.js';
import { cast, commonDType, widened } from '../promotion.js';
import { contractionOrder, type Tree } from './contraction-order.js';
import { op } from './elementwise.js';
import { matmul } from './products.js';
import { reduce } from './reductions.js';
import { placeAxes, reshape, view } from './views.js';

type Labels = readonly string[];

/** An array with a label for each axis. None is repeated, and none has length 1. */
interface Term {
  readonly node: Node;
  readonly labels: Labels;
}

const MOST_OPERANDS = 64;

class Contraction {
  private readonly lengths = new Map<string, number>();
  private readonly terms: Term[];

  constructor(
    private readonly operation: string,
    operands: readonly Node[],
    inputs: readonly Labels[],
    private readonly output: Labels,
  ) {
    const dtype = commonDType(operation, operands);
    const onlyMoves = inputs.length === 1 && inputs[0].every((label) => output.includes(label));
    const type = onlyMoves ? dtype : widened(dtype);
    operands.forEach(({ shape }, i) => shape.forEach((n, axis) => this.meet(inputs[i][axis], n)));
    this.terms = operands.map((operand, i) => {
      const isLong = (axis: number): boolean => operand.shape[axis] !== 1;
      const labels = [...new Set(inputs[i].filter((_, axis) => isLong(axis)))];
      // Axes with one label all follow one position, which gives their diagonal.
      const maps = inputs[i].map((label, axis) =>
        isLong(axis) ? { start: 0, step: 1, axis: labels.indexOf(label) } : { start: 0, step: 0 },
      );
      return {
        labels,
        node: componentwise([operand], (x) => view(cast(x, type), this.shapeOf(labels), maps)),
      };
    });
  }

  result(): Node {
    const { terms, output } = this;
    const size = (labels: Labels): number => sizeOf(this.shapeOf(labels).map((n) => n || 1));
    const order = contractionOrder(
      terms.map(({ labels }) => labels),
      output,
      size,
    );
    const whole = this.evaluate(order, output);
    return componentwise([whole.node], (x) => this.arranged(x, whole.labels, output));
  }

  private meet(label: string, length: number): void {
    const known = this.lengths.get(label) ?? 1;
    if (length !== 1 && known !== 1 && differ(known, length)) {
      const axis = /^[a-z]$/i.test(label) ? label : 'an axis';
      throw shapeError(
        this.operation,
        `${axis} has length ${known} in one place and ${length} in another.`,
      );
    }
    if (known === 1 || (Number.isNaN(known) && length !== 1)) this.lengths.set(label, length);
  }

  private shapeOf(labels: Labels): number[] {
    return labels.map((label) => this.lengths.get(label) ?? 1);
  }

  /** `x` with its axes in the order of `to`. An axis that it lacks has length 1. */
  private arranged(x: Node, from: Labels, to: Labels): Node {
    const shape = to.map((label) => x.shape[from.indexOf(label)] ?? 1);
    return placeAxes(
      x,
      shape,
      from.map((label) => to.indexOf(label)),
    );
  }

  private labelsIn(tree: Tree): Labels {
    return typeof tree === 'number'
      ? this.terms[tree].labels
      : tree.flatMap((half) => this.labelsIn(half));
  }

  /** Sums over every label of `tree` that is not `needed`. */
  private evaluate(tree: Tree, needed: Labels): Term {
    if (typeof tree !== 'number') {
      const [a, b] = tree.map((half, i) =>
        this.evaluate(half, [...needed, ...this.labelsIn(tree[1 - i])]),
      );
      // The result is then laid out as its reader wants it.
      const place = ({ labels }: Term, other: Term): number =>
        needed.findIndex((label) => labels.includes(label) && !other.labels.includes(label));
      return place(b, a) < place(a, b) ? this.pair(b, a, needed) : this.pair(a, b, needed);
    }
    const { node, labels } = this.terms[tree];
    const axes = range(labels.length).filter((axis) => !needed.includes(labels[axis]));
    return {
      node: axes.length > 0 ? componentwise([node], (x) => reduce('sum', [x], { axes })) : node,
      labels: labels.filter((label) => needed.includes(label)),
    };
  }

  private pair(a: Term, b: Term, needed: Labels): Term {
    const shared = a.labels.filter((label) => b.labels.includes(label));
    const batch = shared.filter((label) => needed.includes(label));
    const inner = shared.filter((label) => !needed.includes(label));
    const [rows, columns] = [a, b].map(({ labels }) =>
      labels.filter((label) => !shared.includes(label)),
    );
    const labels = [...batch, ...rows, ...columns];
    const shape = this.shapeOf(labels);
    const isProduct = [inner, rows, columns].every(({ length }) => length > 0);

    const asMatrices = (x: Node, from: Labels, ...sides: Labels[]): Node =>
      reshape(this.arranged(x, from, [...batch, ...sides.flat()]), [
        ...this.shapeOf(batch),
        ...sides.map((side) => sizeOf(this.shapeOf(side))),
      ]);
    const node = bilinear(a.node, b.node, (x, y) => {
      if (isProduct && ![shape, x.shape, y.shape].some(isUnstorable)) {
        const product = matmul(
          asMatrices(x, a.labels, rows, inner),
          asMatrices(y, b.labels, inner, columns),
          this.operation,
        );
        return reshape(product, shape);
      }
      const all = [...labels, ...inner];
      const terms = op('mul', this.arranged(x, a.labels, all), this.arranged(y, b.labels, all));
      const axes = inner.map((_, i) => labels.length + i);
      return axes.length > 0 ? reduce('sum', [terms], { axes }) : terms;
    });
    return { node, labels };
  }
}

/** The axes that `...` stands for are labelled by their distance from the last of them. */
const ellipsis = (axes: number): string[] => range(axes).map((axis) => `${axes - axis}`);

function labelsOf(term: string, spare: number): string[] {
  if (!/^[a-z]*(\.\.\.)?[a-z]*$/i.test(term))
    throw shapeError(
      'einsum',
      `cannot read '${term}'. Each axis is a letter, and ... stands for the rest.`,
    );
  const [before, after] = term.split('...');
  return after === undefined ? [...before] : [...before, ...ellipsis(spare), ...after];
}

/** The subscripts of each operand, and those of the result if they are written. */
export function termsOf(subscripts: unknown): [inputs: string[], output?: string] {
  const [inputs, output, ...extra] =
    typeof subscripts === 'string' ? subscripts.replace(/\s/g, '').split('->') : [];
  if (inputs === undefined || extra.length > 0)
    throw shapeError('einsum', `the subscripts come first, as text such as 'ij,jk->ik'.`);
  return [inputs.split(','), output];
}

export function einsum(subscripts: unknown, operands: readonly Node[]): Node {
  const [terms, written] = termsOf(subscripts);
  if (terms.length !== operands.length)
    throw shapeError(
      'einsum',
      `the subscripts are for ${terms.length} operands, not ${operands.length}.`,
    );
  if (terms.length > MOST_OPERANDS)
    throw new LaneworkError(
      'limit',
      `einsum: ${terms.length} operands are past the limit of ${MOST_OPERANDS}.`,
    );
  let spare = 0;
  const inputs = operands.map(({ shape }, i) => {
    const own = shape.length - labelsOf(terms[i], 0).length;
    const labels = labelsOf(terms[i], own);
    if (labels.length !== shape.length)
      throw shapeError('einsum', `'${terms[i]}' does not match the axes of ${formatShape(shape)}.`);
    if (labels.some((label, axis) => differ(shape[labels.indexOf(label)], shape[axis])))
      throw shapeError(
        'einsum',
        `'${terms[i]}' asks for a diagonal of ${formatShape(shape)} across unequal axes.`,
      );
    spare = Math.max(spare, own);
    return labels;
  });
  const all = inputs.flat();
  const isAlone = (label: string): boolean =>
    label > '9' && all.indexOf(label) === all.lastIndexOf(label);
  const output = labelsOf(written ?? `...${all.filter(isAlone).sort().join('')}`, spare);
  const stray = output.find((label, i) => !all.includes(label) || output.indexOf(label) < i);
  if (stray) throw shapeError('einsum', `the result's ${stray} is repeated, or is in no operand.`);
  if (spare > 0 && !output.includes('1'))
    throw shapeError('einsum', 'the result needs ... too, for the axes that it stands for.');
  return new Contraction('einsum', operands, inputs, output).result();
}

/** `axes` is how many of the last of `a` meet the first of `b`, or those of `a` and those of `b`. */
export function tensordot(a: Node, b: Node, axes: unknown): Node {
  let sides = listOf(axes);
  if (!Array.isArray(axes)) {
    const count = Math.min(checkCount('tensordot', 'axes', axes), a.shape.length + 1);
    sides = [range(count).map((i) => i - count), range(count)];
  }
  const [left, right] = [a, b].map(({ shape }, i) =>
    checkAxes('tensordot', sides[i] ?? NaN, shape),
  );
  const lengths = [pick(a.shape, left), pick(b.shape, right)];
  if (sides.length !== 2 || !sameShape(lengths[0], lengths[1]))
    throw shapeError(
      'tensordot',
      `the axes to sum over have lengths ${lengths.map(formatShape).join(' and ')}.`,
    );
  const inputs = [left, right].map((summed, i) =>
    [a, b][i].shape.map((_, axis) =>
      summed.includes(axis) ? `${summed.indexOf(axis)}` : `${i} ${axis}`,
    ),
  );
  const output = inputs.flat().filter((label) => label.includes(' '));
  return new Contraction('tensordot', [a, b], inputs, output).result();
}
