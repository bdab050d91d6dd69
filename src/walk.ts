/** Each vertex once, inputs first. It does not recurse, since chains can be thousands deep. */
export function postOrder<T>(roots: readonly T[], inputsOf: (vertex: T) => readonly T[]): T[] {
  const done = new Set<T>();
  const stack = [...roots].reverse();
  while (stack.length > 0) {
    const vertex = stack[stack.length - 1];
    const depth = stack.length;
    const inputs = done.has(vertex) ? [] : inputsOf(vertex);
    for (let i = inputs.length - 1; i >= 0; i--) if (!done.has(inputs[i])) stack.push(inputs[i]);
    if (stack.length === depth) done.add(stack.pop()!);
  }
  return [...done];
}
