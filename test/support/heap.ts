/** The size of a context's wasm memory. It is searched for, since the browser's build renames internals. */
export function heapBytes(cx) {
  const getters = Object.values(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(cx)));
  const reached = new Set(getters.map(({ get }) => get?.call(cx)));
  for (const object of reached) {
    if (!object || typeof object !== 'object' || ArrayBuffer.isView(object)) continue;
    if (object instanceof WebAssembly.Memory) return object.buffer.byteLength;
    for (const value of Object.values(object)) reached.add(value);
  }
  throw new Error('The context has no heap.');
}
