// A loop cannot be split into steps, so where it has more arrays than a kernel may bind, those of one
// dtype are copied into one buffer.
import { inputOf } from '../expr/leaves.js';
import type { Node, Source } from '../expr/node.js';
import { rowMajor } from '../tensor/layout.js';
import { roundUp, sizeOf } from '../tensor/shape.js';
import type { Draft, Write } from './draft.js';
import type { View } from './lower.js';
import { mapStep } from './map.js';
import { UNALLOCATED, wholeOf, type Slot } from './plan.js';

const flatView = (source: Source, length: number, offset = 0): View =>
  inputOf(source, { shape: [length], strides: [1], offset });

/** A flat view for each array, in a buffer that it shares with the others of its dtype. */
function pack(arrays: readonly Source[]): View[] {
  const slots = new Map<string, Slot & { length: number }>();
  return arrays.map(({ dtype, length }) => {
    if (!slots.has(dtype)) slots.set(dtype, { dtype, length: 0, buffer: UNALLOCATED });
    const slot = slots.get(dtype)!;
    const offset = slot.length;
    slot.length += roundUp(length, 4);
    return flatView(slot, length, offset);
  });
}

/** Calls `emit` for a step that reads `roots` and has `writes`, with `reserved` more bindings. */
export function withinBindings(
  draft: Draft,
  roots: readonly Node[],
  writes: readonly Write[],
  reserved: number,
  emit: (writes: readonly Write[]) => void,
): void {
  const inMemory = draft.region(roots).filter((node) => draft.views([node]).length > 0);
  const read = (): Source[] => draft.views(inMemory).map(({ source }) => wholeOf(source));
  const fits = (): boolean =>
    draft.bindingsFor([...read(), ...writes.map(({ to }) => to.source)]) + reserved <=
    draft.target.maxBuffers;
  if (fits()) return emit(writes);

  const before = new Map(inMemory.map((node) => [node, draft.stored.get(node)]));
  const sources = [...new Set(read())];
  const copies = pack(sources);
  sources.forEach((source, i) =>
    mapStep(draft, [{ node: flatView(source, source.length), to: copies[i] }], 'copy').emit(),
  );
  for (const node of inMemory) {
    const [view] = draft.views([node]);
    const { source, offset } = copies[sources.indexOf(wholeOf(view.source))];
    const { moves } = view.source as Slot;
    const slot = moves ? { ...source, moves: { ...moves, whole: source } } : source;
    draft.stored.set(node, inputOf(slot, { ...view, offset: offset + view.offset }));
  }

  if (fits()) emit(writes);
  else {
    const results = pack(writes.map(({ to }) => ({ dtype: to.dtype, length: sizeOf(to.shape) })));
    const staged = results.map(({ source, offset }, i) =>
      inputOf(source, { ...rowMajor(writes[i].to.shape), offset }),
    );
    emit(writes.map(({ node }, i) => ({ node, to: staged[i] })));
    writes.forEach(({ to }, i) => mapStep(draft, [{ node: staged[i], to }], 'copy').emit());
  }
  for (const [node, view] of before) {
    if (view) draft.stored.set(node, view);
    else draft.stored.delete(node);
  }
}
