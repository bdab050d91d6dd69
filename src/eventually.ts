/** Small work finishes at once, and a promise would cost more than the work. */
export type Eventually<T = void> = T | Promise<T>;

export function after<T, U>(
  value: Eventually<T>,
  next: (value: T) => Eventually<U>,
): Eventually<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** `try`, `then` and `catch` for work that may or may not finish at once. */
export function attempt<T, U>(
  work: () => Eventually<T>,
  succeeded: (value: T) => Eventually<U>,
  failed: (error: unknown) => Eventually<U>,
): Eventually<U> {
  let value: Eventually<T>;
  try {
    value = work();
  } catch (error) {
    return failed(error);
  }
  return value instanceof Promise ? value.then(succeeded, failed) : succeeded(value);
}

export function finishing<T>(work: () => Eventually<T>, cleanUp: () => void): Eventually<T> {
  return attempt(
    work,
    (value) => (cleanUp(), value),
    (error) => {
      cleanUp();
      throw error;
    },
  );
}

export function inTurn<T>(
  items: readonly T[],
  each: (item: T, i: number) => Eventually<unknown>,
  from = 0,
): Eventually {
  for (let i = from; i < items.length; i++) {
    const pending = each(items[i], i);
    if (pending instanceof Promise) return pending.then(() => inTurn(items, each, i + 1));
  }
}

/** Keeps `promise` in `set` until it settles. */
export function keepUntilSettled<T>(set: Set<Promise<unknown>>, promise: Promise<T>): Promise<T> {
  const forget = (): unknown => set.delete(promise);
  set.add(promise);
  promise.then(forget, forget);
  return promise;
}
