// Measures the rates of the cost model on one side, for `calibrate` and for `tune`.
// The planner counts a product's work as its multiply-adds, and a map's bytes as in plus out.
import type { Runtime } from '../runtime/runtime.js';
import { batchTimer, CLOCK_STEP_MS } from './batch-timer.js';
import { tensor, zeros } from './create.js';
import type { Expr, Tensor } from './expr.js';

export interface Effort {
  /** The least time that a batch of runs takes. */
  readonly batchMs: number;
  /** How many batches are timed. The fastest counts, since interference only adds time. */
  readonly samples: number;
}

const POLYNOMIAL_DEGREE = 16;

/** 256 for 2^20, up to 1024 for 2^24. */
export const matmulSide = (size: number): number => 2 ** Math.floor(Math.log2(size) / 2 - 2);

/** The power of two, from 2^20 to 2^24, that is nearest to `length`. */
export const jobSize = (length: number): number =>
  2 ** Math.min(Math.max(Math.round(Math.log2(length)), 20), 24);

/** Three digits are more than a timing has. */
export const rounded = <T extends Record<string, number>>(rates: T): T =>
  Object.fromEntries(
    Object.entries(rates).map(([name, rate]) => [name, Number(rate.toPrecision(3))]),
  ) as T;

export class RateMeter {
  /** `runtime` is held to one side, and has no other work. */
  constructor(
    private readonly runtime: Runtime,
    private readonly effort: Effort,
  ) {}

  async bytesPerMs(length: number): Promise<number> {
    return (8 * length) / (await this.timeMap(length));
  }

  dispatchMs(): Promise<number> {
    return this.timeMap(4);
  }

  /** For all of the side's threads together. */
  async workPerMs(side: number): Promise<number> {
    const [a, out] = [0, 1].map(() => zeros(this.runtime, [side, side]) as Tensor);
    return side ** 3 / (await this.timeAssignment(out, a.matmul(a), a));
  }

  /** The multiply-adds of a polynomial, which compiles far sooner than a product. */
  async mapWorkPerMs(length: number): Promise<number> {
    const [x, out] = [0, 1].map(() => zeros(this.runtime, [length]) as Tensor);
    let value: Expr = x;
    for (let i = 0; i < POLYNOMIAL_DEGREE; i++) value = value.mul(x).add(0.5);
    return (POLYNOMIAL_DEGREE * length) / (await this.timeAssignment(out, value, x));
  }

  roundTripMs(trips: number): Promise<number> {
    return this.timeTrips(4, trips);
  }

  /** The two rates of the GPU that are given are taken out of a trip's time. */
  async transferBytesPerMs(
    length: number,
    bytesPerMs: number,
    roundTripMs: number,
  ): Promise<number> {
    const [bytes, tripMs] = [8 * length, await this.timeTrips(length, 1)];
    // Noise could make the difference zero or negative.
    return bytes / Math.max(tripMs - bytes / bytesPerMs - roundTripMs, tripMs / 4);
  }

  private timeMap(length: number): Promise<number> {
    const [x, out] = [0, 1].map(() => zeros(this.runtime, [length]) as Tensor);
    // Pages that were never written would all be read from one page of zeros.
    x.assign(out.add(0.5));
    return this.timeAssignment(out, x.add(0.5), x);
  }

  /** Disposes of `target` and `input`. */
  private async timeAssignment(target: Tensor, value: Expr, input: Tensor): Promise<number> {
    const run = (): void => target.assign(value);
    const finish = (): Promise<unknown> => this.runtime.finish();
    // The first run compiles and allocates.
    run();
    await finish();
    const ms = await this.fastest(batchTimer(run, finish, this.effort.batchMs));
    target.dispose();
    input.dispose();
    return ms;
  }

  /** The time to send `length` floats to the GPU, touch them there, and read them back. */
  private async timeTrips(length: number, trips: number): Promise<number> {
    const data = new Float32Array(length);
    const x = tensor(this.runtime, data) as Tensor;
    const step = x.add(0.5);
    const time = async (count: number): Promise<number> => {
      const started = performance.now();
      for (let trip = 0; trip < count; trip++) {
        x.write(data);
        await step.read();
      }
      return Math.max(performance.now() - started, CLOCK_STEP_MS) / count;
    };
    await time(1);
    const ms = await this.fastest(() => time(trips));
    x.dispose();
    return ms;
  }

  private async fastest(time: () => Promise<number>): Promise<number> {
    let least = Infinity;
    for (let i = 0; i < this.effort.samples; i++) least = Math.min(least, await time());
    return least;
  }
}
