// What one call asks for, and what is cached for the next time that it is made.
import { inputOf } from '../expr/leaves.js';
import { inOrder, type Node, type Output, type Source, type Staged } from '../expr/node.js';
import { resolveAll } from '../expr/staging.js';
import { usedOutside } from '../loops/tape.js';
import { Graph } from '../plan/graph.js';
import type { Plan } from '../plan/plan.js';
import type { Target } from '../plan/target.js';
import type { Side } from '../schedule/cost.js';
import { bytesPerElement } from '../tensor/dtype.js';
import { isWhole, rowMajor } from '../tensor/layout.js';
import { checkLimits, sizeOf, type Shape } from '../tensor/shape.js';
import { Handle } from './storage.js';

/** A request whose shapes are all known. */
export class ResolvedRequest {
  readonly graph: Graph;
  /** The indices of the sources that are assigned to. */
  readonly written: number[] = [];
  /** For each source, whether its values before the run matter. */
  readonly needsValues: boolean[];
  /** The outputs that have no target. */
  readonly results: Node[] = [];
  readonly resultBytes: number[] = [];
  /** The last plan that it had on each side. */
  readonly plans: Partial<Record<Side, { target: Target; plan: Plan }>> = {
    cpu: undefined,
    gpu: undefined,
  };
  /** Whether one of its loops may need more rounds than a kernel may run. */
  readonly mayOverrun: boolean;
  /** Set once one has: the same work, with those loops in slices. */
  sliced?: Request;

  constructor(readonly outputs: readonly Output[]) {
    const { sources, readCount, loops } = (this.graph = new Graph(outputs));
    this.needsValues = sources.map(() => true);
    this.mayOverrun = loops.some(({ ration }) => ration.mayOverrun);
    for (const { node, target } of outputs) {
      if (!target) {
        checkLimits('The result', node.shape);
        this.results.push(node);
        this.resultBytes.push(sizeOf(node.shape) * bytesPerElement(node.dtype));
      } else if (sizeOf(target.shape) > 0) {
        const source = sources.indexOf(target.source);
        if (!this.written.includes(source)) this.written.push(source);
        if (source >= readCount && isWhole(target, target.source.length))
          this.needsValues[source] = false;
      }
    }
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
  wasAssigned = false;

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
  private root: Branch = {};

  clear(): void {
    this.root = {};
  }

  obtain(nodes: readonly Node[], outputs: () => Output[]): Request {
    // Most nodes are used once, and a weak entry for each would make them slow to collect.
    let isNew = false;
    for (const node of nodes as readonly (Node & { wasRequested?: boolean })[]) {
      isNew ||= !node.wasRequested;
      node.wasRequested = true;
    }
    if (isNew) return new Request(outputs());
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
