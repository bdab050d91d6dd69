// The block primitives that the other kernels are written over, each with the prelude that it needs.
import exchange from '../../../../shaders/block/exchange.wgsl?raw';
import lookBackSource from '../../../../shaders/block/look-back.wgsl?raw';
import noSubgroups from '../../../../shaders/block/no-subgroups.wgsl?raw';
import scan from '../../../../shaders/block/scan.wgsl?raw';
import subgroups from '../../../../shaders/block/subgroups.wgsl?raw';
import { isFloatSum, isMonotone, type Monoid } from '../../../ir/monoid.js';
import { range } from '../../../tensor/shape.js';
import { flags, type Prelude } from '../prelude.js';

export { exchange };

/** The monoid's State and Item, with `blockScan` and `blockReduce`. It has up to three fields. */
export function blockScan(monoid: Monoid, prelude: Prelude): string[] {
  const { types } = monoid;
  const isVector = types.length > 1;
  const words = types.map((_, i) => `bitcast<u32>(state.v${i}[lane])`);
  const fields = types.map((type, i) => {
    const lanes = range(4).map((lane) => `items[${lane}]${isVector ? `[${i}]` : ''}`);
    return `bitcast<vec4<${type}>>(vec4u(${lanes.join(', ')}))`;
  });
  return [
    ...prelude.state(monoid),
    `alias Item = ${isVector ? `vec${types.length}u` : 'u32'};
    fn itemAt(state: State, lane: u32) -> Item { return Item(${words.join(', ')}); }
    fn stateOf(items: array<Item, 4>) -> State { return State(${fields.join(', ')}); }`,
    flags({ MONOTONE: isMonotone(monoid) }),
    scan,
    prelude.constants.SUBGROUPS ? subgroups : noSubgroups,
  ];
}

export function lookBack(monoid: Monoid): string[] {
  const { types } = monoid;
  return [
    `const FIELDS = ${types.length}u;
    fn itemOf(words: vec2u) -> Item { return words${types.length > 1 ? '' : '.x'}; }`,
    flags({ COMPENSATED: isFloatSum(monoid) }),
    lookBackSource,
  ];
}
