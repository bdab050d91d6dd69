// An adapter has subgroups of one width. These tests emulate the others in workgroup memory, with
// lanes dealt out to invocations in no simple order.
import { expect, onTestFinished, test } from 'vitest';
import { open } from '../faults/support.js';
import { expectCall } from '../oracle/calls.js';
import { withTensors } from '../oracle/compare.js';
import { Random } from '../oracle/sampling.js';
import { expectMonotone, weights } from '../oracle/weights.js';
import { rewritingDevice, withRow } from '../support/contexts.js';

/** `idle`: the lanes at the start of each subgroup that no invocation has. */
const emulation = (width, idle) => `
var<private> place: u32;
var<workgroup> exchanged: array<Item, BLOCK>;
const FILLED = ${width - idle}u;

// Every lane sees every other's value, between two barriers.
fn offerLane(value: Item) { workgroupBarrier(); exchanged[place] = value; workgroupBarrier(); }
fn firstPlace() -> u32 { return place - place % FILLED; }
fn endPlace() -> u32 { return min(firstPlace() + FILLED, BLOCK); }

fn emulatedBallot(condition: bool) -> vec4u {
  return vec4u(insertBits(0u, 0xffffffffu, ${idle}u, endPlace() - firstPlace()));
}
fn emulatedExclusiveAdd(one: u32) -> u32 { return place % FILLED; }
fn emulatedMin(key: u32) -> u32 {
  offerLane(Item(key));
  var least = key;
  for (var i = firstPlace(); i < endPlace(); i++) { least = min(least, firstWord(exchanged[i])); }
  return least;
}
fn emulatedAny(condition: bool) -> bool { return emulatedMin(u32(!condition)) == 0u; }
fn emulatedShuffleXor(item: Item, mask: u32) -> Item {
  offerLane(item);
  // WGSL leaves a read from outside the subgroup undefined.
  let lane = ((place % FILLED + ${idle}u) ^ mask) - ${idle}u;
  let exists = lane < endPlace() - firstPlace();
  return select(Item(0xdeadu), exchanged[(firstPlace() + lane) % BLOCK], exists);
}`;

const emulate = (width, idle) => (code) => {
  if (!code.startsWith('enable subgroups;')) return code;
  const field = code.includes('alias Item = u32') ? '' : '.x';
  return (
    code
      .replace('enable subgroups;', '')
      .replace(/\bsubgroup([A-Z]\w*)\(/g, 'emulated$1(')
      .replace(/thread: u32\) {(?<=@builtin.*)/g, '$& place = (thread * 37u + 11u) % BLOCK;') +
    `${emulation(width, idle)}\nfn firstWord(item: Item) -> u32 { return item${field}; }`
  );
};

test.for([
  [8, 0],
  [16, 0],
  [32, 0],
  [64, 0],
  [128, 0],
  [32, 5],
])('subgroups of %i lanes, the first %i of them idle', async ([width, idle]) => {
  const record = await rewritingDevice(emulate(width, idle), { requiredFeatures: ['subgroups'] });
  onTestFinished(() => record.device.destroy());
  const cx = await open({ ...(await withRow('integrated')()), device: record.device });
  const random = new Random();
  for (const shape of [[5000], [90, 20], [9, 300]]) {
    await expectCall(cx, 'cumsum', [random.wide('int32', shape), { axis: -1 }]);
  }
  for (const shape of [
    [1, 20_000],
    [30, 700],
  ]) {
    const x = weights(random, 'float32', shape, 1);
    expectMonotone(await withTensors(cx, [x], (w) => w.cumsum({ axis: 1 }).read()), x, 1);
  }
  await expectCall(cx, 'argmin', [random.small('float32', [3001])]);
  // Its state has three words, and that of an integer sum has two.
  await expectCall(cx, 'norm', [random.small('float32', [40, 300]), { axis: 1 }]);
  await expectCall(cx, 'sum', [random.small('int32', [40, 300]), { axis: 1 }]);
  expect(record.rewritten).toBeGreaterThanOrEqual(3);
});
