/** A context's wasm heap. It is found by what it holds, since the browser's build renames internals. */
export function heapOf(cx) {
  const getters = Object.values(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(cx)));
  const reached = new Set(getters.map(({ get }) => get?.call(cx)));
  for (const object of reached) {
    if (!object || typeof object !== 'object' || ArrayBuffer.isView(object)) continue;
    const values = Object.values(object);
    if ('top' in object && values.some((value) => value instanceof WebAssembly.Memory))
      return object;
    for (const value of values) reached.add(value);
  }
  throw new Error('The context has no heap.');
}
