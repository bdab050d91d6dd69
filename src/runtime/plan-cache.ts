import { Lru } from '../lru.js';
import type { Fit, Graph } from '../plan/graph.js';
import type { Plan } from '../plan/plan.js';
import type { Target } from '../plan/target.js';
import { plan } from '../plan/planner.js';
import { fitOf, GRAINS, resized } from '../plan/resize.js';
import { Signature } from '../plan/signature.js';
import type { TimeSlice } from '../time-slice.js';
import type { ResolvedRequest } from './request.js';

const PLANS_PER_TARGET = 512;

interface Entry {
  readonly structure: Signature;
  readonly fit: Signature;
  readonly plan: Plan;
}

/** Finds a plan on the request itself, or else by the structure of its graph, or else makes one. */
export class PlanCache {
  private byTarget = new WeakMap<Target, Lru<number, Entry>>();

  constructor(private readonly timeSlice: TimeSlice) {}

  planFor({ graph, plans }: ResolvedRequest, target: Target): Plan {
    for (let i = 0; plans[target.side]?.target !== target; i++) {
      const fit = fitOf(graph, target, GRAINS[i]);
      const plan = resized(this.planAt(graph, target, fit), fit, graph.movement.lengths);
      plans[target.side] = plan && { target, plan };
    }
    return plans[target.side]!.plan;
  }

  clear(): void {
    this.byTarget = new WeakMap();
  }

  private planAt(graph: Graph, target: Target, given: Fit): Plan {
    const structure = graph.signature;
    const fit = new Signature(2 + given.lengths.length + graph.movement.clusters.length);
    fit.add(structure.hash);
    fit.addList(given.lengths);
    for (const { base = 0 } of graph.movement.clusters) fit.add(base % given.alignment);

    let entries = this.byTarget.get(target);
    if (!entries) this.byTarget.set(target, (entries = new Lru(PLANS_PER_TARGET)));
    const make = (): Entry => {
      const start = performance.now();
      const entry = { structure, fit, plan: plan(graph, target, given) };
      this.timeSlice.spentMs += performance.now() - start;
      return entry;
    };
    const entry = entries.obtain(fit.hash, make);
    if (entry.fit.equals(fit) && entry.structure.equals(structure)) return entry.plan;
    entries.delete(fit.hash);
    return entries.obtain(fit.hash, make).plan;
  }
}
