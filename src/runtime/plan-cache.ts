import { Lru } from '../lru.js';
import type { Plan, Target } from '../plan/plan.js';
import { plan } from '../plan/planner.js';
import type { TimeSlice } from '../time-slice.js';
import type { ResolvedRequest } from './request.js';

const PLANS_PER_TARGET = 256;

/** Finds a plan on the request itself, or else by the structure of its graph, or else makes one. */
export class PlanCache {
  private readonly byTarget = new WeakMap<Target, Lru<string, Plan>>();

  constructor(private readonly timeSlice: TimeSlice) {}

  planFor({ graph, plans }: ResolvedRequest, target: Target): Plan {
    let found = plans.get(target);
    if (found) return found;
    if (!this.byTarget.has(target)) this.byTarget.set(target, new Lru(PLANS_PER_TARGET));
    const start = performance.now();
    found = this.byTarget.get(target)!.obtain(graph.key, () => plan(graph, target));
    this.timeSlice.spentMs += performance.now() - start;
    plans.set(target, found);
    return found;
  }
}
