// The entry point of an isolated process: runs one probe and sends its outcome to the parent.
import * as probes from './probes/index.js';
import { attempt } from './outcome.js';

const [name, args] = process.argv.slice(2);
const probe = probes[name as keyof typeof probes] as (...args: unknown[]) => unknown;

// Listening keeps the process alive while only a library's native threads are at work.
process.on('disconnect', () => process.exit(1));
process.send?.(await attempt(() => probe(...JSON.parse(args))));
