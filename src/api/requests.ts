// Turns calls on expressions into requests, and hands them to the runtime.
import { checkOptions } from '../expr/arguments.js';
import { asStored, castTo, componentwise, dtypeOfNode } from '../expr/complex/parts.js';
import { isComplex, lift } from '../expr/lift.js';
import type { Node, NodeOf, Output } from '../expr/node.js';
import { broadcastTo, reshape } from '../expr/ops/views.js';
import type { HostArray } from '../runtime/evaluate.js';
import type { Request } from '../runtime/request.js';
import type { Runtime } from '../runtime/runtime.js';
import { Handle } from '../runtime/storage.js';
import { differ, range, shapeError, sizeOf, type Shape } from '../tensor/shape.js';
import type { CancelOption } from './options.js';

const NO_OPTIONS: CancelOption = {};

export function cancelOption(operation: string, given?: CancelOption): CancelOption {
  if (given === undefined) return NO_OPTIONS;
  const { signal } = checkOptions(operation, [given], ['signal']) as CancelOption;
  if (signal && !signal.throwIfAborted)
    throw shapeError(operation, 'signal must be an AbortSignal.');
  return { signal };
}

function checked(runtime: Runtime, operation: string, request: Request): Request {
  runtime.checkOpen(operation);
  request.checkAlive(operation);
  return request;
}

export function evaluation(runtime: Runtime, operation: string, nodes: readonly Node[]): Request {
  const outputs = (): Output[] =>
    nodes.map((node) => ({ node: asStored(node), target: undefined }));
  return checked(runtime, operation, runtime.evaluations.obtain(nodes, outputs));
}

function checkTarget(node: Node): NodeOf<'input'> {
  if (node.kind !== 'input' || !(node.source instanceof Handle)) {
    const hint =
      'A reshape of a transposed or strided view is no longer one: reshape the value instead. ' +
      'To assign at indices that are expressions, use scatter.';
    throw shapeError('assign', `the target must be a tensor or a view of one. ${hint}`);
  }
  if (node.shape.some((n, axis) => n > 1 && node.strides[axis] === 0) && sizeOf(node.shape) > 0) {
    throw shapeError('assign', 'the target is a broadcast, so its elements are not distinct.');
  }
  return node;
}

/** As in NumPy, leading axes of length 1 are dropped to make a value fit. */
function broadcastToTarget(value: Node, target: Node): Node {
  const extra = value.shape.length - target.shape.length;
  const squeezes = extra > 0 && value.shape.slice(0, extra).every((n) => !differ(n, 1));
  const fitted = (part: Node): Node =>
    broadcastTo(squeezes ? reshape(part, value.shape.slice(extra)) : part, target.shape, 'assign');
  const typed = castTo('assign', value, dtypeOfNode(target));
  return isComplex(typed) ? asStored(componentwise([typed], fitted)) : fitted(typed);
}

/** `nodes` is a target, its value, the next target and so on. */
export function assignment(runtime: Runtime, nodes: readonly Node[]): Request {
  const outputs = (): Output[] =>
    range(nodes.length / 2).map((pair) => {
      const view = nodes[2 * pair];
      const target = checkTarget(isComplex(view) ? asStored(view) : view);
      const node = lift([nodes[2 * pair + 1]], (known) => broadcastToTarget(known[0], view));
      return { node, target };
    });
  return checked(runtime, 'assign', runtime.assignments.obtain(nodes, outputs));
}

export function assignAll(runtime: Runtime, nodes: readonly Node[], options?: CancelOption): void {
  runtime.assign(assignment(runtime, nodes), cancelOption('assign', options));
}

export function readAll(
  runtime: Runtime,
  nodes: readonly Node[],
  options?: CancelOption,
): Promise<HostArray[]> {
  return runtime.read(evaluation(runtime, 'read', nodes), cancelOption('read', options));
}

export function computeNode(
  runtime: Runtime,
  node: Node,
  options?: CancelOption,
): Promise<{ handle: Handle; shape: Shape }> {
  const runOptions = cancelOption('compute', options);
  return runtime.compute(evaluation(runtime, 'compute', [node]), runOptions);
}
