// While a shader compiles or a kernel runs, Dawn's binding polls with setImmediate, and so takes a
// whole core from the software adapter that it is waiting for. Here it sleeps between polls.

/** A pause is a part of the wait so far, so that it adds little to a short one. */
const PAUSE = { share: 1 / 8, leastMs: 0.1, mostMs: 2 };
/** If more than this passes between two polls, other code has run, and a new wait has begun. */
const GAP_MS = 0.15;

const { setImmediate } = globalThis;
const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** A promise's `resolve` is native and has no name too, but it takes an argument. */
const isPoll = (callback) =>
  callback?.name === '' && callback.length === 0 && String(callback).includes('[native code]');

let [waitingSince, polledAt] = [0, 0];

function afterPause(poll) {
  const now = performance.now();
  if (now - polledAt > GAP_MS) waitingSince = now;
  const ms = Math.min(PAUSE.leastMs + PAUSE.share * (now - waitingSince), PAUSE.mostMs);
  Atomics.wait(neverNotified, 0, 0, ms);
  poll();
  polledAt = performance.now();
}

globalThis.setImmediate = new Proxy(setImmediate, {
  apply: (_, __, [callback, ...rest]) =>
    isPoll(callback) ? setImmediate(afterPause, callback) : setImmediate(callback, ...rest),
});
