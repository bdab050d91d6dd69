// The context that the flags of `lanework eval` and `lanework worker` ask for.
import { availableParallelism } from 'node:os';
import { type Context, createContext } from '../index.js';
import { textOf } from '../notes.js';
import type { EvalFlags } from './eval-flags.js';
import { warn } from './exit.js';
import { readDocument } from './read-file.js';
import { asFlags } from './spelling.js';

export type ContextFlags = Pick<
  EvalFlags,
  'backend' | 'threads' | 'engineFlags' | 'tuning' | 'memory'
>;

/** Each thread is a JavaScript engine of its own. The first few fit in what the process may take beyond its limit. */
const threadCost = { bytes: 12e6, free: 2 };
/** The share of a memory limit that threads may take, unless --threads says otherwise. */
const threadShare = 0.25;

function threadsFor({ threads, memory }: ContextFlags): number | undefined {
  if (threads !== undefined || memory === undefined) return threads;
  const most = threadCost.free + Math.floor((threadShare * memory) / threadCost.bytes);
  return most < availableParallelism() ? most : undefined;
}

/** What the context's threads take of a memory limit. */
export function threadBytes(cx: Context, memory = 0): number {
  const bytes = Math.max(cx.info.cpu.threads - threadCost.free, 0) * threadCost.bytes;
  return Math.min(bytes, threadShare * memory);
}

export async function openContext(flags: ContextFlags): Promise<Context> {
  const { backend, engineFlags, tuning: path } = flags;
  const options = { backend, threads: threadsFor(flags), engineFlags };
  if (path === undefined) return createContext(options);
  const tuning = await readDocument(path, 'a tuning file');
  const cx = await createContext({ ...options, tuning });
  const problem = cx.device
    ? cx.runtime.hardware.notes.find(({ topic }) => topic === 'tuning')?.message
    : 'No GPU is in use, so it changes nothing.';
  if (problem) warn(`${path}: ${textOf(problem, asFlags)}`);
  return cx;
}
