import { LaneworkError } from '../errors.js';
import type { Node } from '../expr/node.js';
import type { Runtime } from '../runtime/runtime.js';
import { Handle } from '../runtime/storage.js';
import { nestedSizes } from '../tensor/host-data.js';
import { MAX_RANK } from '../tensor/shape.js';

/** A node of the graph, and the context that it belongs to. */
export class Wrapper {
  readonly #runtime: Runtime;
  readonly #node: Node;

  /** @internal */
  constructor(runtime: Runtime, node: Node) {
    this.#runtime = runtime;
    this.#node = node;
  }

  /** @internal */
  get runtime(): Runtime {
    return this.#runtime;
  }

  /** @internal */
  get node(): Node {
    return this.#node;
  }
}

export function nodeOf(runtime: Runtime, operation: string, wrapper: Wrapper): Node {
  const { node, runtime: owner } = wrapper;
  if (owner !== runtime) {
    const message = 'an operand belongs to another context. Read it there, and make a tensor here.';
    throw new LaneworkError('unavailable', `${operation}: ${message}`);
  }
  if (node.kind === 'input' && node.source instanceof Handle) node.source.checkAlive(operation);
  return node;
}

/** Replaces each expression in an argument, lists included, by its node. */
export function unwrap(runtime: Runtime, operation: string, value: unknown, depth = 0): unknown {
  if (value instanceof Wrapper) return nodeOf(runtime, operation, value);
  if (!Array.isArray(value)) return value;
  if (depth > MAX_RANK + 1)
    throw new LaneworkError('limit', `${operation}: arrays are nested past rank ${MAX_RANK}.`);
  nestedSizes(operation, value);
  return Array.from(value, (item) => unwrap(runtime, operation, item, depth + 1));
}
