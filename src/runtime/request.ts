// What one call asks for, and what is cached for the next time that it is made.
import { inputOf } from '../expr/leaves.js';
import { inOrder, type Node, type Output, type Source, type Staged } from '../expr/node.js';
import { resolveAll } from '../expr/staging.js';
import { usedOutside } from '../loops/tape.js';
import { graphOf, type Graph } from '../plan/graph.js';
import type { Plan, Target } from '../plan/plan.js';
import { bytesPerElement } from '../tensor/dtype.js';
import { isWhole, rowMajor } from '../tensor/layout.js';
import { sizeOf, type Shape } from '../tensor/shape.js';
import { Handle } from './storage.js';

/** A request whose shapes are all known. */
export class ResolvedRequest {
  readonly graph: Graph;
  /** The indices of the sources that are assigned to. */
  readonly written: readonly number[];
  /** For each source, whether its values before the run matter. */
  readonly needsValues: readonly boolean[];
  /** The outputs that have no target. */
  readonly results: readonly Node[];
  readonly resultBytes: readonly number[];
  readonly plans = new Map<Target, Plan>();
  /** Whether one of its loops may need more rounds than a kernel may run. */
  readonly mayOverrun: boolean;
  /** Set once one has: the same work, with those loops in slices. */
  sliced?: Request;

  constructor(readonly outputs: readonly Output[]) {
    const { sources, reads } = (this.graph = graphOf(outputs));
    const targets = outputs.flatMap(({ target }) =>
      target && sizeOf(target.shape) > 0 ? [target] : [],
    );
    this.written = [...new Set(targets.map(({ source }) => sources.indexOf(source)))];
    this.needsValues = sources.map(
      (source, i) =>
        reads[i] || !targets.some((view) => view.source === source && isWhole(view, source.length)),
    );
    this.mayOverrun = this.graph.loops.some(({ ration }) => ration.mayOverrun);
    this.results = outputs.filter(({ target }) => !target).map(({ node }) => node);
    this.resultBytes = this.results.map(
      ({ shape, dtype }) => sizeOf(shape) * bytesPerElement(dtype),
    );
  }

  static of(results: readonly Node[]): ResolvedRequest {
    return new ResolvedRequest(results.map((node) => ({ node })));
  }
}

/** The answer to a `store` probe: a node that reads the stored result. */
export const storedAs = (source: Source, shape: Shape): Node => inputOf(source, rowMajor(shape));

function sourcesOf(outputs: readonly Output[]): unknown[] {
  const nodes = inOrder(outputs.flatMap(({ node, target }) => (target ? [node, target] : [node])));
  for (const node of nodes)
    if (node.kind === 'deferred' && node.variable) throw usedOutside(node.variable);
  return nodes.map((node) => node.kind === 'input' && node.source);
}

export class Request {
  /** Undefined if a shape depends on data. `stages` then resolves it, on each run. */
  readonly resolved?: ResolvedRequest;
  readonly handles: readonly Handle[];

  constructor(readonly outputs: readonly Output[]) {
    if (!outputs.some(({ node }) => node.dynamic)) this.resolved = new ResolvedRequest(outputs);
    const sources = this.resolved?.graph.sources ?? sourcesOf(outputs);
    this.handles = sources.filter((source) => source instanceof Handle);
  }

  checkAlive(operation: string): void {
    for (const handle of this.handles) handle.checkAlive(operation);
  }

  /** Changes whenever any of its tensors does, since their versions only rise. */
  versions(): number {
    return this.handles.reduce((sum, { storage }) => sum + storage.version, 0);
  }

  /** Yields a probe for each piece of data that a shape depends on. */
  *stages(): Staged<ResolvedRequest> {
    if (this.resolved) return this.resolved;
    const nodes = yield* resolveAll(this.outputs.map(({ node }) => node));
    return new ResolvedRequest(this.outputs.map(({ target }, i) => ({ node: nodes[i], target })));
  }
}

interface Branch {
  request?: Request;
  children?: WeakMap<Node, Branch>;
}

/** Remembers requests by the identity of their nodes, for as long as those live. */
export class RequestCache {
  private readonly root: Branch = {};
  private readonly seen = new WeakSet<Node>();

  obtain(nodes: readonly Node[], outputs: () => Output[]): Request {
    // Most nodes are used once, and an entry for each would make them slow to collect.
    const isNew = (node: Node): unknown => !this.seen.has(node) && this.seen.add(node);
    if (nodes.filter(isNew).length > 0) return new Request(outputs());
    let branch = this.root;
    for (const node of nodes) {
      const children = (branch.children ??= new WeakMap());
      let child = children.get(node);
      if (!child) children.set(node, (child = {}));
      branch = child;
    }
    return (branch.request ??= new Request(outputs()));
  }
}
