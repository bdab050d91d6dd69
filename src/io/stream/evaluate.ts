// Evaluates several nodes in one request, and lends out their values without copying them.
import { type Tensor, tensorOf } from '../../api/expr.js';
import { evaluation } from '../../api/requests.js';
import type { Coroutine } from '../../coroutine.js';
import { dtypeOfNode } from '../../expr/complex/parts.js';
import type { Node } from '../../expr/node.js';
import { evaluate } from '../../runtime/evaluate.js';
import type { Runtime } from '../../runtime/runtime.js';
import { Handle } from '../../runtime/storage.js';
import type { AnyDType } from '../../tensor/dtype.js';
import { isWhole } from '../../tensor/layout.js';
import { type AnyArray, decodedArray } from '../array.js';

/** The caller disposes of the tensors. */
export async function computeAll(
  runtime: Runtime,
  nodes: readonly Node[],
): Promise<Tensor<AnyDType>[]> {
  const tensors: Tensor<AnyDType>[] = [];
  function* job(): Coroutine {
    const request = evaluation(runtime, 'compute', nodes);
    const results = yield* evaluate(runtime.executor, request, {});
    for (const [i, { storage, shape }] of results.entries())
      tensors.push(tensorOf(runtime, runtime.track(storage), shape, dtypeOfNode(nodes[i])));
  }
  try {
    if (nodes.length > 0) await runtime.issueAndWait(job());
    return tensors;
  } catch (error) {
    for (const tensor of tensors) tensor.dispose();
    throw error;
  }
}

export interface Lent {
  readonly arrays: readonly AnyArray[];
  release(): void;
}

/** A whole tensor needs no kernel, which matters for a 64-bit count where only a GPU may be used. */
function asTensor(runtime: Runtime, node: Node): Tensor<AnyDType> | undefined {
  if (node.kind !== 'input' || !(node.source instanceof Handle)) return undefined;
  return isWhole(node, node.source.length) ? tensorOf(runtime, node.source, node.shape) : undefined;
}

export async function lend(runtime: Runtime, nodes: readonly Node[]): Promise<Lent> {
  const stored = nodes.map((node) => asTensor(runtime, node));
  const made = await computeAll(
    runtime,
    nodes.filter((_, i) => !stored[i]),
  );
  const release = (): void => made.forEach((tensor) => tensor.dispose());
  try {
    let next = 0;
    const tensors = stored.map((tensor) => tensor ?? made[next++]);
    const arrays = tensors.map((tensor) =>
      tensor.map((data) => decodedArray(data, tensor.shape, tensor.dtype)),
    );
    return { arrays: await Promise.all(arrays), release };
  } catch (error) {
    release();
    throw error;
  }
}

export const copyOf = (array: AnyArray): AnyArray => ({ ...array, data: array.data.slice() });
