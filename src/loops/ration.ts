// How many rounds a loop may run in one kernel, which can be neither cancelled nor paused.
import type { Demand, Ration } from '../expr/node.js';

/** In additions. Few elements may each take longer, since together they still do little. */
const BUDGET = { total: 2 ** 33, least: 2 ** 17, most: 2 ** 22 };
/** A round may wait for memory. Some versions of llvmpipe also leave a longer loop early, silently. */
const MOST_ROUNDS = 2 ** 15;
/** A loop that may end early is tried in one kernel if this many of its rounds fit. */
const LEAST_TRIED = 16;
/** The rounds that the scheduler assumes for such a loop. */
const TYPICAL_ROUNDS = 64;

/** The work that one element may do. */
export class Budget {
  private readonly work: number;

  constructor(elements: number) {
    this.work = Math.min(Math.max(BUDGET.total / elements, BUDGET.least), BUDGET.most);
  }

  /** Whether the loop is worth starting in one kernel. */
  admits(loop: Demand): boolean {
    return this.share(loop, LEAST_TRIED) <= 1;
  }

  /** How many of the loop's rounds fit in `allowance`, leaving as much room for loops inside it. */
  roundsIn(loop: Demand, allowance = 1): number {
    const [least, most] = [LEAST_TRIED, Infinity].map((open) => this.roundShare(loop, open));
    const round = Math.max(least, Math.min(most, Math.sqrt(allowance * least)));
    return Math.min(loop.rounds, Math.floor(allowance / round));
  }

  /** How many of the loop's rounds fit if the loops inside it prove short. */
  mostRoundsIn(loop: Demand): number {
    return Math.floor(1 / this.roundShare(loop, LEAST_TRIED));
  }

  /** `rounds`: those of one dispatch, if the loop is cut into several and so cannot overrun. */
  ration(outermost: Demand, rounds?: number): Ration {
    const limits = new Map<Demand, number>();
    const grant = (loop: Demand, allowance: number, fixed?: number): void => {
      const fits = this.share(loop, Infinity) <= allowance;
      const cut = loop.isOpen && !fits ? Math.max(1, this.roundsIn(loop, allowance)) : loop.rounds;
      const limit = fixed ?? cut;
      limits.set(loop, limit);
      const spare = Math.max(0, allowance / limit - this.roundShare(loop, LEAST_TRIED));
      for (const inner of loop.inner) {
        const part = this.share(inner, LEAST_TRIED) + spare / loop.inner.length;
        grant(inner, fits ? Infinity : part);
      }
    };
    grant(outermost, 1, rounds);

    const typical = (loop: Demand): number =>
      Math.min(loop.rounds, loop.isOpen ? Math.min(TYPICAL_ROUNDS, limits.get(loop)!) : Infinity);
    const work = (loop: Demand, count: (inner: Demand) => number): number =>
      loop.inner.reduce((sum, inner) => sum + count(inner) * work(inner, count), loop.cost);
    return {
      limits,
      mayOverrun: [...limits].some(([loop, limit]) => loop.isOpen && limit < loop.rounds),
      work: work(outermost, typical),
      mostWork: work(outermost, (loop) => limits.get(loop)!),
      rounds: rounds ?? typical(outermost),
    };
  }

  /** The part of the budget that a loop takes, if each open one in it runs `open` rounds at most. */
  private share(loop: Demand, open: number): number {
    return Math.min(loop.rounds, loop.isOpen ? open : Infinity) * this.roundShare(loop, open);
  }

  private roundShare({ cost, inner }: Demand, open: number): number {
    const own = Math.max(cost / this.work, 1 / MOST_ROUNDS);
    return inner.reduce((sum, loop) => sum + this.share(loop, open), own);
  }
}
