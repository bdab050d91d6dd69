// Drives a request whose shapes depend on data, one probe at a time.
import { after, type Eventually } from '../eventually.js';
import { inputOf } from '../expr/leaves.js';
import type { Node, Probe, Source, Staged } from '../expr/node.js';
import { resolveAll } from '../expr/staging.js';
import { rowMajor } from '../tensor/layout.js';
import { Settled, type Request } from './request.js';

export interface Prober {
  store(request: Settled): Eventually<Source[]>;
  numbers(nodes: readonly Node[], typical: readonly number[]): Eventually<readonly number[]>;
}

const freshResults = (nodes: readonly Node[]): Settled =>
  new Settled(nodes.map((node) => ({ node })));

function answer(probe: Probe, prober: Prober): Eventually<readonly unknown[]> {
  if ('numbers' in probe) return prober.numbers(probe.numbers, probe.typical);
  return after(prober.store(freshResults(probe.store)), (sources) =>
    sources.map((source, i) => inputOf(source, rowMajor(probe.store[i].shape))),
  );
}

function drive<T>(
  staged: Staged<T>,
  prober: Prober,
  reply: readonly unknown[] = [],
): Eventually<T> {
  for (;;) {
    const step = staged.next(reply);
    if (step.done) return step.value;
    const answered = answer(step.value, prober);
    if (answered instanceof Promise) return answered.then((late) => drive(staged, prober, late));
    reply = answered;
  }
}

export function settle({ outputs, settled }: Request, prober: Prober): Eventually<Settled> {
  if (settled) return settled;
  const resolved = drive(resolveAll(outputs.map(({ node }) => node)), prober);
  return after(
    resolved,
    (nodes) => new Settled(outputs.map(({ target }, i) => ({ node: nodes[i], target }))),
  );
}
