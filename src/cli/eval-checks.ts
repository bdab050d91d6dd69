// What can be found wrong with `lanework eval`'s command line before any file is opened.
import type { Binding } from './bindings.js';
import type { EvalFlags } from './eval-flags.js';
import { UsageError, warn } from './exit.js';
import type { Names } from './names-read.js';
import type { Destination } from './output/destinations.js';

export function checkNames(
  { read }: Names,
  bindings: ReadonlyMap<string, Binding>,
  flags: EvalFlags,
): void {
  const { steps, into } = flags;
  if (steps !== undefined && into === undefined) {
    throw new UsageError('--steps needs --into, to name the binding that each step replaces.');
  }
  if (into !== undefined && !bindings.has(into)) {
    throw new UsageError(`--into ${into} needs a value to start from, as in ${into}=start.npy.`);
  }
  for (const [name, dtype] of flags.dtype ?? []) {
    if (name && !bindings.has(name)) {
      throw new UsageError(`--dtype ${name}=${dtype} names no binding.`);
    }
  }
  const hasFile = [...bindings.values()].some((binding) => typeof binding === 'object');
  const dtype = flags.dtype?.get('');
  if (dtype && !hasFile && into === undefined) {
    warn(`--dtype applies to files, and none is bound. Cast in the formula, as in ${dtype}(1).`);
  }
  for (const name of bindings.keys()) {
    if (!read.has(name) && name !== into) warn(`the formula does not use ${name}.`);
  }
}

export function checkModes(flags: EvalFlags, destinations: readonly Destination[]): void {
  const { into, queue, root } = flags;
  if (root !== undefined && queue === undefined) throw new UsageError('--root needs --queue.');
  if (into === undefined) return;
  if (queue !== undefined) throw new UsageError('--steps runs on one machine, and not on a queue.');
  if (destinations.some(({ result }) => result !== ''))
    throw new UsageError(`with --into, the one result is ${into}. Write -o FILE.`);
}
