/** Each vertex once, inputs first. It does not recurse, since chains can be thousands deep. */
export function postOrder<T>(roots: readonly T[], inputsOf: (vertex: T) => readonly T[]): T[] {
  const done = new Set<T>();
  const order: T[] = [];
  const stack = roots.slice().reverse();
  while (stack.length > 0) {
    const vertex = stack[stack.length - 1];
    const depth = stack.length;
    if (!done.has(vertex)) {
      const inputs = inputsOf(vertex);
      for (let i = inputs.length - 1; i >= 0; i--) if (!done.has(inputs[i])) stack.push(inputs[i]);
      if (stack.length > depth) continue;
      done.add(vertex);
      order.push(vertex);
    }
    stack.pop();
  }
  return order;
}
