// Counts one job's use of GPU memory: lanework's under a policy row, or a peer's.
import type { Tuning } from 'lanework';
import { findJob } from '../../jobs/select.js';
import { verify } from '../../jobs/support/check.js';
import { countedSize, countJob, totalCounts } from '../../jobs/support/counts.js';
import type { Counts, PolicyRow } from '../../jobs/support/counts.js';
import { formulaOf } from '../../jobs/support/formula.js';
import { openContext } from '../context.js';
import type { CountedDevice } from '../counted-device.js';
import { provideNavigator } from './dawn.js';
import type { Peer } from './trial.js';

const RUNS = 3;

export async function laneworkCounts(jobId: string, row: PolicyRow): Promise<Counts> {
  const { policies } = await import('../../../src/schedule/policy.js');
  const { device, info } = await openContext({ backend: 'gpu' });
  const policy = policies[row];
  const tuning: Tuning = { format: 'lanework-tuning', version: 1, adapter: info.adapter!, policy };
  const cx = await openContext({ backend: 'gpu', device: device!, tuning });
  const setAside = cx.info.notes.find((note) => note.includes('tuning'));
  if (setAside) throw new Error(setAside);
  return countJob(cx, findJob(jobId), RUNS);
}

/** `peerUrl` is that of its module in bench/peers. */
export async function peerCounts(jobId: string, peerUrl: string): Promise<Counts> {
  const { CountedDevice, wrapMethod } = await import('../counted-device.js');
  const gpu = (await provideNavigator('gpu'))!;
  let counted: CountedDevice | undefined;
  wrapMethod(gpu, 'requestAdapter', (request) => async (options?: GPURequestAdapterOptions) => {
    const adapter = (await request(options))!;
    wrapMethod(adapter, 'requestDevice', (open) => async (wanted?: GPUDeviceDescriptor) => {
      const device = await open(wanted);
      counted = new CountedDevice(device);
      return device;
    });
    return adapter;
  });

  const job = findJob(jobId);
  const problem = job.create(countedSize(job));
  const peer: Peer = await import(peerUrl);
  const runner = await peer.prepare(job.name, formulaOf(problem).inputs, 'gpu');
  const dispatches = await counted!.count(() => runner.run());
  await verify(problem, await runner.read());
  if (dispatches.length === 0) throw new Error('it does not use the GPU for this');
  return totalCounts(job, dispatches);
}
