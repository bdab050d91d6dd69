// No test here depends on a time. Those that need a certain rate simulate the meter.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RateMeter } from '../../src/api/rate-meter.js';
import { costs } from '../../src/schedule/cost.js';
import { policies } from '../../src/schedule/policy.js';
import { eagerCosts, open, ramp } from '../faults/support.js';
import { codeOf, plainDevice, tuningWith } from '../support/contexts.js';

const allRates = Object.keys(costs.discrete).sort();
const cpuRates = ['cpuBytesPerMs', 'cpuWorkPerMs'];
const namesOf = (tuning) => Object.keys(tuning.costs).sort();
const costsOf = (cx) => cx.runtime.hardware.gpu.costs;
const isOnGpu = (meter) => meter.runtime.hardware.backend === 'gpu';

function replace(method, implementation) {
  const spy = vi.spyOn(RateMeter.prototype, method).mockImplementation(implementation);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** The real meter, except that no round trip is so slow that the other rates are left out. */
function withQuickTrips(before = () => {}) {
  const { roundTripMs } = RateMeter.prototype;
  replace('roundTripMs', async function (trips) {
    before();
    return Math.min(1, await roundTripMs.call(this, trips));
  });
}

/** A GPU with these rates, beside a CPU that does 10^7 of anything in a millisecond. */
function simulate({ gpuBytesPerMs, gpuWorkPerMs, transferBytesPerMs, dispatchMs, roundTripMs }) {
  replace('dispatchMs', async () => dispatchMs);
  replace('roundTripMs', async () => roundTripMs);
  replace('transferBytesPerMs', async () => transferBytesPerMs);
  replace('mapWorkPerMs', async () => gpuWorkPerMs);
  return {
    work: replace('workPerMs', async function () {
      return isOnGpu(this) ? gpuWorkPerMs : 1e7;
    }),
    bytes: replace('bytesPerMs', async function (length) {
      return isOnGpu(this) ? Math.min(gpuBytesPerMs, (8 * length) / dispatchMs) : 1e7;
    }),
  };
}

async function ownDevice() {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  return device;
}

test('it measures every rate, and a context that is given them schedules alike', async () => {
  withQuickTrips();
  const device = await ownDevice();
  const cx = await open({ device, threads: 2 });
  const before = cx.stats();
  const tuning = await cx.calibrate();
  expect(namesOf(tuning)).toEqual(allRates);
  for (const rate of Object.values(tuning.costs)) expect(rate > 0 && rate < Infinity).toBe(true);
  expect(costsOf(cx)).toEqual(tuning.costs);
  expect(cx.stats()).toEqual(before);

  const next = await open({ device, threads: 2, tuning: JSON.stringify(tuning) });
  expect(next.info.notes).toEqual([]);
  const reason = (context) =>
    context
      .zeros([2 ** 20])
      .cumsum()
      .explain().reason;
  expect(reason(next)).toBe(reason(cx));
});

test('work changes sides by the new costs, and old regret does not hold it back', async () => {
  simulate({ ...costs.software, transferBytesPerMs: 1e15, roundTripMs: 1e-9 });
  const cx = await open({
    device: await ownDevice(),
    tuning: await tuningWith({ costs: eagerCosts }),
  });
  const x = cx.tensor(ramp(2 ** 16));
  const sideOfStep = async () => (await cx.profile(() => x.assign(x.add(1)))).kernels[0].backend;
  expect(await sideOfStep()).toBe('gpu');
  for (const storage of cx.runtime.registry.storages) storage.regretMs = 1e6;
  await cx.calibrate();
  expect(await sideOfStep()).toBe('cpu');
  expect(await x.max().item()).toBe(1001);
});

test.each([
  ['a discrete GPU', { ...costs.discrete, gpuBytesPerMs: 5e8 }, 2 ** 24, 1024],
  ['an integrated GPU', costs.integrated, 2 ** 22, 512],
  ['a very slow GPU', costs.software, 2 ** 18, 128],
])('the jobs are sized for %s', async (_, rates, length, side) => {
  const { bytes, work } = simulate(rates);
  const device = await ownDevice();
  Object.defineProperty(device, 'adapterInfo', { value: { vendor: 'hardware' } });
  const tuning = await (await open({ device, threads: 1 })).calibrate();
  expect(tuning.costs).toEqual({ ...rates, cpuBytesPerMs: 1e7, cpuWorkPerMs: 1e7 });
  const lastOnGpu = ({ mock }) => mock.calls[mock.contexts.findLastIndex(isOnGpu)][0];
  expect([lastOnGpu(bytes), lastOnGpu(work)]).toEqual([length, side]);
});

test('where a round trip is too slow to time a kernel by, the other estimates stay', async () => {
  simulate({ ...costs.discrete, roundTripMs: 100 });
  const cx = await open({ backend: 'gpu', threads: 1 });
  const before = costsOf(cx);
  const tuning = await cx.calibrate();
  expect(tuning.costs).toEqual({ roundTripMs: 100, cpuBytesPerMs: 1e7, cpuWorkPerMs: 1e7 });
  expect(costsOf(cx)).toEqual({ ...before, ...tuning.costs });
});

describe('the tuning that the context was given', () => {
  const policy = { map: policies.integrated.map };

  test('keeps its policy', async () => {
    simulate(costs.software);
    const given = JSON.stringify(await tuningWith({ policy, costs: eagerCosts }));
    const cx = await open({ backend: 'gpu', tuning: given });
    await cx.calibrate();
    expect(await cx.calibrate()).toMatchObject({ policy, costs: { roundTripMs: 0.3 } });
  });

  test('gives nothing if it was set aside', async () => {
    simulate(costs.software);
    const tuning = { ...(await tuningWith({ policy })), version: 2 };
    const cx = await open({ backend: 'gpu', tuning });
    expect(await cx.calibrate()).not.toHaveProperty('policy');
  });
});

test('with no GPU in use, only the CPU is measured', async () => {
  const cx = await open({ backend: 'cpu', threads: 2 });
  const tuning = await cx.calibrate();
  expect(tuning).toMatchObject({ format: 'lanework-tuning', version: 1, adapter: { vendor: '' } });
  expect(namesOf(tuning)).toEqual(cpuRates);
  expect(await cx.arange(5).sum().item()).toBe(10);
});

describe('a lost device', () => {
  test('is replaced by one with the same costs, whatever became of the result', async () => {
    simulate(costs.discrete);
    const cx = await open({ backend: 'gpu' });
    const tuning = await cx.calibrate();
    const measured = { ...tuning.costs };
    tuning.costs.dispatchMs = 99;
    const old = cx.device;
    old.destroy();
    await old.lost;
    expect(await cx.arange(5).sum().item()).toBe(10);
    expect(cx.device).not.toBe(old);
    expect(costsOf(cx)).toEqual(measured);
  });

  test('during the measurement gives way to the next one', async () => {
    const cx = await open({ backend: 'gpu', threads: 1 });
    const old = cx.device;
    withQuickTrips(() => old.destroy());
    const tuning = await cx.calibrate();
    expect(cx.device).not.toBe(old);
    expect(namesOf(tuning)).toEqual(allRates);
    expect(costsOf(cx)).toEqual(tuning.costs);
  });

  test("of the application's gives no rates", async () => {
    const device = await plainDevice();
    const cx = await open({ device, threads: 1 });
    withQuickTrips(() => device.destroy());
    expect(namesOf(await cx.calibrate())).toEqual(cpuRates);
    expect(await cx.arange(5).sum().item()).toBe(10);
  });
});

test('dispose lets it finish, and refuses it afterwards', async () => {
  const cx = await open({ backend: 'gpu', threads: 1 });
  let disposal;
  withQuickTrips(() => (disposal = cx.dispose()));
  expect(namesOf(await cx.calibrate())).toEqual(allRates);
  await disposal;
  expect(cx.device).toBe(null);
  expect(await codeOf(() => cx.calibrate())).toBe('disposed');
});
