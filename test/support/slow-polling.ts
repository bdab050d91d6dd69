// While a shader compiles or a kernel runs, Dawn's binding polls with setImmediate, and so takes a
// whole core from the software adapter that it is waiting for. Here it sleeps between polls.
const PAUSE_MS = 0.25;

const { setImmediate } = globalThis;
const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** A promise's `resolve` is native and has no name too, but it takes an argument. */
const isPoll = (callback) =>
  callback?.name === '' && callback.length === 0 && String(callback).includes('[native code]');

function afterPause(poll) {
  Atomics.wait(neverNotified, 0, 0, PAUSE_MS);
  poll();
}

globalThis.setImmediate = new Proxy(setImmediate, {
  apply: (_, __, [callback, ...rest]) =>
    isPoll(callback) ? setImmediate(afterPause, callback) : setImmediate(callback, ...rest),
});
