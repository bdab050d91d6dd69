// Products. Where the cut axis is kept they run on each piece, and where it is summed over, so are the pieces' results.
import { complex } from '../../../expr/complex/parts.js';
import { isComplex, leavesOf } from '../../../expr/lift.js';
import type { Node } from '../../../expr/node.js';
import { termsOf } from '../../../expr/ops/einsum.js';
import type { Item } from '../../../formula/item.js';
import { call as operation } from '../../../operations/index.js';
import { checkAxes, checkAxis, range, sizeOf } from '../../../tensor/shape.js';
import type { Call, Given, Rule } from '../call.js';
import { folded } from '../combiners.js';

/** For each operand, a name for each of its axes. Axes of one name run together. */
type Labels = readonly (readonly string[])[];

function contract(
  call: Call,
  operands: readonly Node[],
  labels: Labels,
  argumentsOf: (operands: Node[]) => Given,
): Item {
  // Cut along its rows, the first operand leaves the others whole and needs no sum.
  const first = operands.findIndex(call.cutOf);
  const lead = operands[first];
  const label = labels[first][call.cutOf(lead)!.axis];
  if (labels.some((own) => own.indexOf(label) !== own.lastIndexOf(label))) call.needWhole();
  const aligned = operands.map((node, i) => call.align(node, labels[i].indexOf(label), lead));
  const given = argumentsOf(aligned);
  const model = call.site.node(call.onLongerPieces(given));
  const own = call.site.node(call.site.build(call.name, given));
  if (`${model.shape}` !== `${own.shape}`) return call.withinRows(given);

  if (aligned.some(call.trace.standsForFloat) || Number.isNaN(sizeOf(model.shape)))
    call.needWhole();
  const product = ([, ...pieces]: Node[]): Node => {
    const { a, b, ...keywords } = argumentsOf(pieces);
    return operation(call.name, a ? [a, b] : [], keywords);
  };
  const [re, im] = leavesOf(model).map((part, i) =>
    call.total({
      label: `${i}`,
      operands: [lead, ...aligned],
      model: part,
      partials: (...pieces) => [leavesOf(product(pieces))[i]],
      combiner: () => folded('sum', part),
    }),
  );
  if (isComplex(model)) return complex(re, im);
  return call.trace.mark({ ...re, logical: model.logical }, call.trace.markOf(re));
}

const ofPair =
  (labelsOf: (ranks: number[], call: Call) => Labels): Rule =>
  (call) => {
    call.allowCut('a', 'b');
    const operands = ['a', 'b'].map(call.node);
    const labels = labelsOf(
      operands.map(({ shape }) => shape.length),
      call,
    );
    return contract(call, operands, labels, ([a, b]) => ({ ...call.given, a, b }));
  };

/** Names for the axes of a stack, which is broadcast from its last axis. */
const batch = (count: number): string[] => range(count).map((axis) => `batch ${count - axis}`);
const own = (operand: number, count: number): string[] =>
  range(count).map((axis) => `${operand} ${axis}`);

export const matmul = ofPair(([a, b]) => [
  a === 1 ? ['inner'] : [...batch(a - 2), 'row', 'inner'],
  b === 1 ? ['inner'] : [...batch(b - 2), 'inner', 'column'],
]);

const plainDot = ofPair(([a, b]) => [
  own(0, a).with(-1, 'inner'),
  own(1, b).with(b === 1 ? 0 : -2, 'inner'),
]);

export const dot: Rule = (call) => {
  const { a: x, b: y, axis, keepdims = false } = call.given;
  if (axis !== undefined)
    return call.apply('sum', { x: call.apply('mul', { x, y }), axis, keepdims });
  const hasScalar = ['a', 'b'].some((key) => call.node(key).shape.length === 0);
  return hasScalar ? call.apply('mul', { x, y }) : plainDot(call);
};

export const vecdot = ofPair((ranks, call) =>
  ranks.map((rank) => {
    const axis = checkAxis('vecdot', call.options.get('axis') ?? -1, range(rank));
    return batch(rank - 1).toSpliced(axis, 0, 'inner');
  }),
);

export const outer = ofPair((ranks, call) =>
  ranks.map((rank, i) =>
    rank === 1 || !call.cutOf(call.node('ab'[i])) ? own(i, rank) : call.needWhole(),
  ),
);

export const tensordot = ofPair((ranks, call) => {
  const axes = call.options.get('axes') ?? 2;
  const sides = Array.isArray(axes)
    ? axes
    : [range(axes as number).map((i) => i - (axes as number)), range(axes as number)];
  return ranks.map((rank, i) => {
    const summed = checkAxes('tensordot', sides[i], range(rank));
    return own(i, rank).map((label, axis) =>
      summed.includes(axis) ? `inner ${summed.indexOf(axis)}` : label,
    );
  });
});

export const einsum: Rule = (call) => {
  call.allowCut('arrays');
  const [terms] = termsOf(call.given.subscripts);
  const operands = (call.given.arrays as Item[]).map(call.site.node);
  if (operands.length !== terms.length) call.needWhole();
  const labels = terms.map((term, i) => {
    const [before, after = ''] = term.split('...');
    const spare = operands[i].shape.length - before.length - after.length;
    return [...before, ...batch(spare), ...after];
  });
  return contract(call, operands, labels, (arrays) => ({ ...call.given, arrays }));
};

/** `sqdist` and `nearest`. */
export const distances: Rule = (call) => {
  call.allowCut('points');
  if (call.cutOf(call.node('points'))!.axis !== 0) call.needWhole();
  return call.withinRows();
};
