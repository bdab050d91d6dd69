// Scans along the cut axis: each piece is scanned by itself, and joined to what came before it.
import { isComplex, lift } from '../../../expr/lift.js';
import type { Node } from '../../../expr/node.js';
import { op } from '../../../expr/ops/elementwise.js';
import { cumulative } from '../../../expr/ops/reductions.js';
import { narrow } from '../../../expr/ops/views.js';
import { isFloat } from '../../../tensor/dtype.js';
import { MAX_ELEMENTS } from '../../../tensor/shape.js';
import type { Rule } from '../call.js';
import { type Monoid, running } from '../combiners.js';
import type { Carry } from '../extent.js';
import { placeholder } from '../placeholders.js';
import { crossesPieces } from './elementwise.js';
import { componentwise } from './reductions.js';

const JOINS = { sum: 'add', prod: 'mul', min: 'minimum', max: 'maximum' } as const;

export const scan =
  (monoid: Monoid): Rule =>
  (call) => {
    const { trace, options } = call;
    call.allowCut('x');
    let x = call.node('x');
    if (!crossesPieces(call, x)) return call.withinRows();
    // For its checks of the options.
    call.onLongerPieces();
    if (options.flag('includeInitial') || trace.standsForFloat(x)) call.needWhole();
    if (isComplex(x)) return monoid === 'sum' ? componentwise(call, x) : call.needWhole();
    if (!options.has('axis')) x = call.apply('ravel', { x });

    const { extent, axis } = call.cutOf(x)!;
    const isWide = monoid === 'sum' && !isFloat(x.dtype) && extent.length > MAX_ELEMENTS;
    const values = call.apply(isWide ? 'float64' : x.dtype, { x });
    const scanned = (piece: Node, exclusive = false): Node =>
      cumulative(monoid, piece, axis, exclusive);
    const key = `${call.id} carry`;
    const carry = trace.need<Carry>(key, () => {
      const [length, tail] = call.fromPiece([values], (piece) => [
        narrow(scanned(piece), axis, (piece.shape[axis] || 1) - 1, 1),
      ]);
      const combiner = (): ReturnType<typeof running> => running(monoid, tail);
      return { kind: 'carry', key, partials: [length, tail], needs: trace.needsOf([x]), combiner };
    });
    const { shape, dtype } = carry.partials[1];
    const before = trace.known.values.get(key) ?? placeholder(shape, dtype);
    const result = lift([values], ([piece]) =>
      op(JOINS[monoid], before, scanned(piece, options.flag('exclusive'))),
    );
    const needs = new Set([...carry.needs, carry]);
    return trace.mark(result, { cut: { extent, axis }, needs, int64: isWide });
  };
