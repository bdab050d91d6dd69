// It builds on the source's internals, so it cannot be in test/kernels, which also runs on the built library.
import { expect, test } from 'vitest';
import { call } from '../../src/extension/call.js';
import { phased } from '../../src/extension/phased.js';
import { literal, select } from '../../src/ir/value.js';
import { onEachPlanner } from '../support/contexts.js';

/** Each row's running sum, by doubling, and its total, by a fold. */
const sums = (x) =>
  [0, 1].map((part) =>
    call('sums', [x], (node) => {
      const [rows, length] = node.shape;
      const results = [node, { shape: [rows], dtype: node.dtype }];
      const write = (kernel) => {
        const [[source], [running, totals]] = [kernel.inputs, kernel.outputs];
        const [unit] = kernel.units([rows]);
        const held = kernel.local('float32', [2, length]);
        const done = kernel.local('int32', [1]);
        kernel.once(() => done.set([0], literal(0, 'i32')));
        kernel.each(1, length, (_, col) => held.set([0, col], source.at(unit, col)));
        const reach = (round) => literal(1, 'i32').shl(round);
        const double = (round) => {
          kernel.each(1, length, (_, col) => {
            const [side, back] = [round.and(1), col.sub(reach(round))];
            const earlier = select(back.ge(0), held.at(side, back.max(0)), 0);
            held.set([side.xor(1), col], held.at(side, col).add(earlier));
          });
          kernel.once(() => done.set([0], round.add(1)));
        };
        kernel.repeat(30, double, (round) => reach(round).lt(kernel.size(length)));
        kernel.each(1, length, (_, col) =>
          running?.set([unit, col], held.at(done.at(0).and(1), col)),
        );
        kernel.once(() => {
          const add = ([sum], i) => [sum.add(source.at(unit, i))];
          totals?.set([unit], kernel.fold(length, [literal(0, 'f32')], add)[0]);
        });
      };
      return phased({ name: 'sums', inputs: [node], results, write })[part];
    }),
  );

onEachPlanner('a phased kernel', (context) => {
  // The last is past a workgroup's memory.
  test.each([1, 7, 100, 3001])('runs its phases in order, on rows of %i', async (length) => {
    const cx = context();
    const values = Float32Array.from({ length: 3 * length }, (_, i) => i % 5);
    const [running, totals] = sums(cx.tensor(values, [3, length]).add(1));
    const expected = values.map((value) => value + 1);
    expected.forEach((_, i) => i % length > 0 && (expected[i] += expected[i - 1]));
    const last = expected.filter((_, i) => i % length === length - 1);
    expect(await cx.read([running, totals])).toEqual([expected, last]);
    expect(await totals.read()).toEqual(last);
    expect(running.explain().kernels.map(({ name }) => name)).toEqual(['sums']);
  });

  test('can be assigned to its own input', async () => {
    const x = context().tensor([1, 2, 3, 4, 5, 6], [2, 3]);
    x.assign(sums(x.flip())[0]);
    expect([...(await x.read())]).toEqual([6, 11, 15, 3, 5, 6]);
  });
});
