import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { slices } from '../../src/schedule/gpu/dispatches.js';
import { matmulTileBytes } from '../../src/schedule/matmul-policy.js';
import { fitPolicy, overlay, policies } from '../../src/schedule/policy.js';
import { readTuning } from '../../src/schedule/tuning.js';
import { open } from '../faults/support.js';
import { expectCall } from '../oracle/calls.js';
import { Random } from '../oracle/sampling.js';
import { plainDevice, tuningWith } from '../support/contexts.js';

const adapter = { vendor: 'acme', architecture: 'one', device: 'x', description: 'driver 1' };

// Version 1, as written. Every later release must go on reading it.
const versionOne = `{
  "format": "lanework-tuning",
  "version": 1,
  "adapter": { "vendor": "acme", "architecture": "one", "device": "x", "description": "driver 0" },
  "policy": {
    "map": { "block": 64, "vectors": 2 },
    "reduce": { "block": 64, "vectors": 16 },
    "scan": { "block": 32, "vectors": 256 },
    "compact": { "block": 64 },
    "sort": { "block": 32 },
    "matmul": { "blockX": 16, "blockY": 4, "rows": 8, "vectors": 1, "tileK": 16 }
  },
  "costs": { "roundTripMs": 0.25 }
}`;

test('a version 1 file opens whole, with a byte-order mark and after a driver update', () => {
  expect(readTuning(`\ufeff${versionOne}`, adapter)).toEqual({ tuning: JSON.parse(versionOne) });
});

test('its entries decide the geometry', async () => {
  const cx = await open({
    backend: 'gpu',
    tuning: await tuningWith({ policy: { map: { block: 16, vectors: 2 } } }),
  });
  expect(cx.zeros([1280]).add(1).explain().kernels[0]).toMatchObject({
    grid: [10, 1, 1],
    block: [16, 1, 1],
  });
});

test.each([
  ['another adapter', versionOne],
  ['not JSON', versionOne.slice(0, 100)],
  ['UTF-16', Buffer.from(versionOne, 'utf16le').toString()],
  ['version', versionOne.replace('"version": 1', '"version": 2')],
  ['not a lanework tuning file', '[]'],
])('a file is set aside with a note that says "%s"', async (note, tuning) => {
  const cx = await open({ backend: 'gpu', tuning });
  expect(cx.info.notes.join()).toContain(note);
  expect(await cx.arange(5).sum().item()).toBe(10);
});

test('any damage gives a note or a policy that the device can run', () => {
  const limits = {
    maxComputeInvocationsPerWorkgroup: 128,
    maxComputeWorkgroupSizeX: 128,
    maxComputeWorkgroupStorageSize: 16384,
  };
  const replaced = fc
    .tuple(
      fc.nat(40),
      fc.oneof(
        fc.jsonValue({ maxDepth: 2 }),
        fc.nat(11).map((n) => 2 ** n),
      ),
    )
    .map(([at, value]) => {
      let seen = 0;
      return JSON.parse(versionOne, (_, old) => (seen++ === at ? value : old));
    });
  const spliced = fc
    .tuple(fc.nat(versionOne.length), fc.nat(9), fc.string({ maxLength: 4 }))
    .map(([at, cut, text]) => versionOne.slice(0, at) + text + versionOne.slice(at + cut));
  const property = fc.property(fc.oneof(replaced, spliced, fc.anything()), (file) => {
    const { tuning, note } = readTuning(file, adapter);
    if (!tuning) return void expect(note).toContain('set aside');
    const { matmul, ...others } = fitPolicy(overlay(policies.discrete, tuning.policy), limits);
    for (const { block } of Object.values(others)) expect([4, 8, 16, 32, 64, 128]).toContain(block);
    expect(matmul.blockX * matmul.blockY).toBeLessThanOrEqual(128);
    expect(matmulTileBytes(matmul)).toBeLessThanOrEqual(16384);
  });
  fc.assert(property, { seed: 3, numRuns: 3000 });
});

test('a launch is covered exactly, by grids within the limit', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 2 ** 29 }),
    fc.integer({ min: 1, max: 50 }),
    (groups, parts) => {
      let next = 0;
      for (const { first, count, grid } of slices(groups, parts, {
        maxComputeWorkgroupsPerDimension: 65535,
      })) {
        expect(first).toBe(next);
        expect(Math.max(...grid)).toBeLessThanOrEqual(65535);
        expect(grid[0] * grid[1]).toBeGreaterThanOrEqual(count);
        next += count;
      }
      expect(next).toBe(groups);
    },
  );
  fc.assert(property, { seed: 4 });
});

const everywhere = (block, vectors) => ({
  map: { block, vectors },
  reduce: { block, vectors },
  scan: { block, vectors },
  compact: { block },
  sort: { block },
});

test.each([
  ['the stored file', JSON.parse(versionOne).policy],
  ['the least', everywhere(4, 1)],
  ['the greatest', everywhere(1024, 1024)],
])('every kernel is right with the entries of %s that version 1 allows', async (_, policy) => {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  const cx = await open({ backend: 'gpu', device, tuning: await tuningWith({ policy }) });
  expect(cx.info.notes.join()).not.toContain('set aside');
  const random = new Random();
  const [x, mask] = [random.small('int32', [9, 1031]), random.mask([9, 1031], 0.5)];
  for (const [name, ...rest] of [
    ['transpose'],
    ['sum', { axis: 0 }],
    ['sum', { axis: 1 }],
    ['argmin'],
    ['cumsum'],
    ['compact', mask],
    ['compact', mask, { size: 5000 }],
    ['sort'],
  ]) {
    await expectCall(cx, name, [x, ...rest]);
  }
});
