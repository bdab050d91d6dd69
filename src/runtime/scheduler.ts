// Picks the side for a request, and finds or makes its plan there.
import { LaneworkError } from '../errors.js';
import { Lru } from '../lru.js';
import type { Plan, Target } from '../plan/plan.js';
import { plan } from '../plan/planner.js';
import { chooseSide, type Decision, type Side } from '../schedule/cost.js';
import { formatBytes } from '../tensor/dtype.js';
import type { Hardware } from './hardware.js';
import { bytesOfNode, type Settled } from './request.js';
import type { Storage } from './storage.js';

const KEPT_PLANS = 256;

export interface Choice {
  readonly side: Side;
  /** Where the cost model was not asked, why. */
  readonly because: string | Decision;
}

export function reasonFor({ side, because }: Choice): string {
  if (typeof because === 'string') return because;
  const ms = (time: number): string => `${Number(time.toPrecision(2))} ms`;
  const estimate = `estimated ${ms(because.cpuMs)} on the CPU and ${ms(because.gpuMs)} on the GPU, moves included`;
  const cheaperNow = because.gpuMs < because.cpuMs ? 'gpu' : 'cpu';
  return side === cheaperNow
    ? estimate
    : `${estimate}; the work repeats, so the move pays for itself`;
}

const largest = (storages: readonly Storage[]): Storage | undefined =>
  storages.length > 0 ? storages.reduce((a, b) => (b.bytes > a.bytes ? b : a)) : undefined;

export class Scheduler {
  private readonly plans = new WeakMap<Target, Lru<string, Plan>>();
  private runsSinceWait = 0;
  private runsBeforeLastWait = 0;

  constructor(private readonly hardware: Hardware) {}

  planFor(request: Settled, target: Target): Plan {
    let found = request.plans.get(target);
    if (found) return found;
    if (!this.plans.has(target)) this.plans.set(target, new Lru(KEPT_PLANS));
    const start = performance.now();
    found = this.plans.get(target)!.obtain(request.graph.key, () => plan(request.graph, target));
    this.hardware.pacer.spentMs += performance.now() - start;
    request.plans.set(target, found);
    return found;
  }

  /** The caller has waited for its work. How often it does so tells what a round trip will cost. */
  noteWait(): void {
    if (this.runsSinceWait > 0) this.runsBeforeLastWait = this.runsSinceWait;
    this.runsSinceWait = 0;
  }

  noteRun({ because }: Choice, storages: readonly Storage[]): void {
    this.runsSinceWait++;
    const main = typeof because !== 'string' && largest(storages);
    if (main) main.regretMs = because.regretMs;
  }

  checkDTypes({ graph }: Settled): void {
    const { cpu, options } = this.hardware;
    if (!graph.usesFloat64 || (cpu && options.backend !== 'gpu')) return;
    const remedy = cpu ? "Use float32, or backend 'auto' or 'cpu'." : 'Use float32.';
    throw new LaneworkError('dtype', `The GPU has no float64, and this job uses it. ${remedy}`);
  }

  /** `toHost`: the results will be read. */
  choose(request: Settled, storages: readonly Storage[], toHost: boolean): Choice {
    const { cpu, gpu, options, costs } = this.hardware;
    this.checkDTypes(request);
    if (!gpu) {
      if (!cpu) throw new LaneworkError('unavailable', this.hardware.info.notes.join(' '));
      const asked = options.backend === 'cpu';
      return {
        side: 'cpu',
        because: asked ? "backend is 'cpu'" : 'no GPU is in use (see info.notes)',
      };
    }
    if (options.backend === 'gpu') return { side: 'gpu', because: "backend is 'gpu'" };
    if (!cpu) return { side: 'gpu', because: 'the CPU path is not available (see info.notes)' };
    if (request.graph.usesFloat64) return { side: 'cpu', because: 'float64 runs on the CPU' };

    const results = request.results.map(bytesOfNode);
    const biggest = Math.max(largest(storages)?.bytes ?? 0, ...results);
    if (biggest > gpu.device.limits.maxBufferSize) {
      return {
        side: 'cpu',
        because: `${formatBytes(biggest)} is more than the device holds in a buffer`,
      };
    }
    if (storages.some(({ device }) => device?.shared)) {
      return { side: 'gpu', because: 'a tensor shares its GPUBuffer with the application' };
    }
    const moves = { cpu: 0, gpu: toHost ? results.reduce((sum, bytes) => sum + bytes, 0) : 0 };
    storages.forEach(({ host, device, bytes }, i) => {
      if (request.needsOld[i] && !host !== !device) moves[host ? 'gpu' : 'cpu'] += bytes;
    });
    const waits =
      results.length > 0 ? 1 : 1 / Math.max(this.runsSinceWait + 1, this.runsBeforeLastWait);
    const { steps } = this.planFor(request, cpu.target);
    const decision = chooseSide(
      { steps, moves, waits, regretMs: largest(storages)?.regretMs ?? 0 },
      costs,
      cpu.threads,
    );
    return { side: decision.side, because: decision };
  }
}
