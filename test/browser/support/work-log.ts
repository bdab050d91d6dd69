// A witness for the demo's figures. It sits between the page and the browser, and logs each kernel,
// upload and draw. A true time then lies between two nested intervals, however busy the machine is.
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { settled } from './demo.js';

export interface Entry {
  /** A turn is the start of a frame, of a click or of a timer with no delay. */
  kind: 'turn' | 'kernel' | 'paint' | 'read-back' | 'figure';
  from: number;
  /** For work on the GPU, when the queue had done it. */
  to: number;
  name?: string;
  text?: string;
  grid?: number[];
}

/** Runs in the page, before its scripts. */
function installWorkLog() {
  const log: Entry[] = [];
  const state = (globalThis.workLog = { log, ballastMs: 0, done: Promise.resolve() as unknown });
  function record(kind: Entry['kind'], details: Partial<Entry> = {}): Entry {
    const from = performance.now();
    log.push({ kind, from, to: from, ...details });
    if (kind === 'kernel' || kind === 'paint') while (performance.now() < from + state.ballastMs);
    return log.at(-1)!;
  }
  function wrap(owner, name: string, around: (call, args, self) => unknown) {
    const original = owner[name];
    owner[name] = function (...args) {
      return around(() => original.apply(this, args), args, this);
    };
  }
  const onHost = (kind: Entry['kind']) => (call: () => unknown) => {
    const entry = record(kind);
    const result = call();
    entry.to = performance.now();
    return result;
  };

  const asTurn = (call: () => unknown, args) => {
    const [callback, delay] = args;
    if (delay === undefined) args[0] = (time) => (record('turn'), callback(time));
    return call();
  };
  wrap(globalThis, 'requestAnimationFrame', asTurn);
  wrap(globalThis, 'setTimeout', asTurn);
  addEventListener('click', () => record('turn'), { capture: true });

  const text = Object.getOwnPropertyDescriptor(Node.prototype, 'textContent')!;
  Object.defineProperty(Node.prototype, 'textContent', {
    ...text,
    set(value) {
      if (this.dataset?.figure) record('figure', { name: this.dataset.figure, text: value });
      text.set!.call(this, value);
    },
  });

  // The log cannot see into a worker, which might take all the tasks of a kernel.
  Object.defineProperty(navigator, 'hardwareConcurrency', { value: 1 });
  const exports = Object.getOwnPropertyDescriptor(WebAssembly.Instance.prototype, 'exports')!;
  Object.defineProperty(WebAssembly.Instance.prototype, 'exports', {
    get() {
      const functions = { ...exports.get!.call(this) };
      if (functions.run) wrap(functions, 'run', onHost('kernel'));
      return functions;
    },
  });
  wrap(CanvasRenderingContext2D.prototype, 'drawImage', onHost('paint'));
  wrap(WebGL2RenderingContext.prototype, 'bufferData', onHost('paint'));

  if (!globalThis.GPUQueue) return;
  const encoded: Entry[] = [];
  const onDevice = (kind: Entry['kind']) => (call: () => unknown, args) => {
    const grid = args.every(Number.isInteger) ? args : undefined;
    encoded.push(record(kind, { to: Infinity, grid }));
    return call();
  };
  wrap(GPUComputePassEncoder.prototype, 'dispatchWorkgroups', onDevice('kernel'));
  wrap(GPUCommandEncoder.prototype, 'copyBufferToTexture', onDevice('paint'));
  wrap(GPURenderPassEncoder.prototype, 'drawIndirect', onDevice('paint'));
  wrap(GPUQueue.prototype, 'submit', (call, [commands], queue) => {
    call();
    if (commands.length === 0) return;
    const submitted = encoded.splice(0);
    state.done = queue.onSubmittedWorkDone().then(() => {
      for (const entry of submitted) entry.to = performance.now();
    });
  });
  // A mapping may resolve before the log has heard that the work ahead of it is done.
  wrap(GPUBuffer.prototype, 'mapAsync', async (call) => {
    record('read-back');
    await Promise.all([call(), state.done]);
  });
}

export const keepWorkLog = (page: Page) => page.addInitScript(installWorkLog);

/**
 * What the page did for `action`. Ballast is added to each kernel and paint, so that one which a
 * timer misses is far outside any rounding.
 */
export async function workDuring(page: Page, action: () => Promise<unknown>, ballastMs = 2) {
  await settled(page);
  await page.evaluate((ms) => {
    globalThis.workLog.log.length = 0;
    globalThis.workLog.ballastMs = ms;
  }, ballastMs);
  await action();
  await settled(page);
  return page.evaluate((): Entry[] => {
    globalThis.workLog.ballastMs = 0;
    return globalThis.workLog.log;
  });
}

interface Bounds {
  /** From the start of the first piece of work to the end of the last. */
  least: number;
  /** From the turn or figure before the work to the one after it. */
  most: number;
  work: Entry[];
  end: Entry;
}

/** Cuts the log at each turn and figure. */
function stretches(log: Entry[]): Bounds[] {
  const cuts = log.flatMap(({ kind }, i) => (kind === 'turn' || kind === 'figure' ? [i] : []));
  return cuts.slice(1).map((cut, i) => {
    const work = log.slice(cuts[i] + 1, cut).filter(({ kind }) => kind !== 'read-back');
    const least = work.length ? Math.max(...work.map(({ to }) => to)) - work[0].from : 0;
    return { least, most: log[cut].from - log[cuts[i]].from, work, end: log[cut] };
  });
}

const numberOf = (text: string): number => parseFloat(text.replaceAll(',', ''));

/** A time is shown to two digits at the least, so it is within 5% of what was measured. */
function expectBetween(shown: number, least: number, most: number, name: string) {
  expect(shown, `${name} leaves out work`).toBeGreaterThanOrEqual(0.95 * least);
  expect(shown, `${name} counts other work`).toBeLessThanOrEqual(1.05 * most);
}

/** Each named time covers all the work since the figure before it, and nothing earlier. */
export function expectTrueTimes(log: Entry[], names: string[]) {
  for (const name of names) {
    const { least, most, work, end } = stretches(log).findLast(({ end }) => end.name === name)!;
    expect(work.length, `the work behind ${name}`).toBeGreaterThan(0);
    expectBetween(numberOf(end.text!), least, most, name);
  }
}

/** Each figure is the time of a sample since the figure before it. A sample is a turn of its own. */
export function expectTrueSamples(log: Entry[], names: string[]) {
  const all = stretches(log);
  let first = 0;
  for (const name of names) {
    const last = all.findIndex(({ end }) => end.name === name);
    // The first stretch with work is the warm-up.
    const [, ...samples] = all.slice(first, last + 1).filter(({ work }) => work.length > 0);
    const least = Math.min(...samples.map(({ least }) => least));
    const most = Math.max(...samples.map(({ most }) => most));
    expectBetween(numberOf(all[last].end.text!), least, most, name);
    first = last + 1;
  }
}

/** Each grid in the Scheduler panel is one that the device was given. */
export async function expectTrueGrids(page: Page, log: Entry[]) {
  if ((await page.locator('#plan .badge').textContent()) === 'CPU') return;
  const padded = (grid: number[]) => [...grid, 1, 1].slice(0, 3).join('×');
  const launched = log.flatMap(({ kind, grid }) => (kind === 'kernel' ? [padded(grid!)] : []));
  const shown = await page.locator('#plan td:nth-child(2)').allTextContents();
  expect(shown).not.toEqual([]);
  for (const grid of shown) expect(launched).toContain(padded(grid.split('×').map(Number)));
}
