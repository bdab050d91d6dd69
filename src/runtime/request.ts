// What one call asks for, with all that can be kept for the next time that it is made.
import { LaneworkError } from '../errors.js';
import { inOrder, type Node } from '../expr/node.js';
import { graphOf, type Graph, type Output } from '../plan/graph.js';
import type { Plan, Target } from '../plan/plan.js';
import { bytesPerElement } from '../tensor/dtype.js';
import { isWhole } from '../tensor/layout.js';
import { sizeOf } from '../tensor/shape.js';
import { Handle } from './storage.js';

export const bytesOfNode = ({ shape, dtype }: Node): number =>
  sizeOf(shape) * bytesPerElement(dtype);

/** A request whose shapes are all known. */
export class Settled {
  readonly graph: Graph;
  /** The indices of the sources that are assigned to. */
  readonly written: readonly number[];
  /** For each source, whether its values before the run matter. */
  readonly needsOld: readonly boolean[];
  readonly results: readonly Node[];
  readonly plans = new Map<Target, Plan>();

  constructor(outputs: readonly Output[]) {
    const { sources, reads } = (this.graph = graphOf(outputs));
    const targets = outputs.flatMap(({ target }) =>
      target && sizeOf(target.shape) > 0 ? [target] : [],
    );
    this.written = [...new Set(targets.map(({ source }) => sources.indexOf(source)))];
    this.needsOld = sources.map(
      (source, i) =>
        reads[i] || !targets.some((view) => view.source === source && isWhole(view, source.length)),
    );
    this.results = outputs.filter(({ target }) => !target).map(({ node }) => node);
  }
}

export class Request {
  readonly settled?: Settled;
  readonly handles: readonly Handle[];

  constructor(readonly outputs: readonly Output[]) {
    if (!outputs.some(({ node }) => node.dynamic)) this.settled = new Settled(outputs);
    const sources =
      this.settled?.graph.sources ??
      inOrder(outputs.flatMap(({ node, target }) => (target ? [node, target] : [node]))).map(
        (node) => node.kind === 'input' && node.source,
      );
    this.handles = sources.filter((source) => source instanceof Handle);
  }

  checkAlive(operation: string): void {
    for (const handle of this.handles) if (handle.disposed) throw disposedTensor(operation, handle);
  }
}

export function disposedTensor(operation: string, { length, dtype }: Handle): LaneworkError {
  return new LaneworkError(
    'disposed',
    `${operation}: a tensor of ${length} ${dtype} is used after dispose().`,
  );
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
