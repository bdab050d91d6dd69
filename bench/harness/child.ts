// The entry point of an isolated process: runs each probe that the parent names, and sends its outcome.
import * as probes from './probes/index.js';
import { attempt } from './outcome.js';

process.on('message', async ([name, args]: [keyof typeof probes, unknown[]]) => {
  const probe = probes[name] as (...args: unknown[]) => unknown;
  process.send?.(await attempt(() => probe(...args)));
});
process.on('disconnect', () => process.exit(1));
