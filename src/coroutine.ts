// Like async functions, but synchronous until they really have to wait. A small job takes about a
// microsecond, and a promise for each of its stages would cost several times that.
// Declare coroutines at the top level or as methods: V8 is slow to make a generator closure.

export type MaybePromise<T = void> = T | Promise<T>;

/** `yield promise` waits for it, and `yield* other()` calls another coroutine. */
export type Coroutine<T = void> = Generator<Promise<unknown>, T, unknown>;

/** Not by `instanceof`, which misses the promises of another realm, such as WebGPU's under Jest. */
export function isPromise<T>(value: MaybePromise<T>): value is Promise<T> {
  return typeof (value as Promise<T> | undefined)?.then === 'function';
}

/** The counterpart of `await`, for when the value is needed or may already be there. */
export function* wait<T>(value: MaybePromise<T>): Coroutine<T> {
  return isPromise(value) ? ((yield value) as T) : value;
}

/** A coroutine that calls `work` once it is started. */
// eslint-disable-next-line require-yield -- It never waits.
export function* coroutineOf<T>(work: () => T): Coroutine<T> {
  return work();
}

/** Runs a coroutine to its end. The result is a promise only if it had to wait. */
export function drive<T>(coroutine: Coroutine<T>): MaybePromise<T> {
  const first = coroutine.next();
  return first.done ? first.value : resume(coroutine, first.value);
}

async function resume<T>(coroutine: Coroutine<T>, pending: Promise<unknown>): Promise<T> {
  for (;;) {
    const next = await pending.then(
      (value) => coroutine.next(value),
      (error) => coroutine.throw(error),
    );
    if (next.done) return next.value;
    pending = next.value;
  }
}

/** Keeps `promise` in `set` until it settles. */
export function keepUntilSettled<T>(set: Set<Promise<unknown>>, promise: Promise<T>): Promise<T> {
  const forget = (): unknown => set.delete(promise);
  set.add(promise);
  promise.then(forget, forget);
  return promise;
}
