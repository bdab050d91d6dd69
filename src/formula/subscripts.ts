// What is between the square brackets of x[...].
import type { Node } from '../expr/node.js';
import { falseMask } from '../expr/ops/false-mask.js';
import { withPlainNumbers } from '../operations/float-literals.js';
import { call } from '../operations/index.js';
import { sameShape } from '../tensor/shape.js';
import { twoReadings } from './errors.js';
import type { Item } from './item.js';
import { membersOf } from './members.js';
import type { Parsing } from './parsing.js';
import type { Token } from './tokens.js';

const isPlain = (item: unknown): item is number | null => item === null || typeof item === 'number';

/** `indexed[...]`, from just past the bracket `open`. */
export function subscripts(parsing: Parsing, open: Token, indexed: Item): Item {
  const { reader, builder } = parsing;
  if (reader.next.text === ']') throw reader.unexpected('an index');
  const axes: Item[] = [];
  for (let isFirst = true; reader.hasItem(']', isFirst); isFirst = false)
    for (const axis of subscript(parsing, indexed, isFirst)) axes.push(axis);

  // A function's results may differ in shape, so one is picked without stacking them.
  const picks = axes.length === 1 && Number.isInteger(axes[0]);
  if (picks && builder.results?.has(indexed)) {
    const [items, at] = [membersOf(parsing, open, indexed), axes[0] as number];
    if (at >= -items.length && at < items.length) return items.at(at)!;
    throw reader.fail(open, `index ${at} is out of range for ${items.length} results.`, 'index');
  }
  return builder.apply(open, 'slice', [indexed], { axes });
}

/** One subscript, or the several that it stands for. */
function subscript(parsing: Parsing, indexed: Item, isFirst: boolean): Item[] {
  const { reader, builder } = parsing;
  const token = reader.next;
  if (reader.accept('...')) return ['...'];
  const item = token.text === ':' ? null : parsing.expression();
  if (reader.next.text === ':') return [range(parsing, token, item)];
  const plain = withPlainNumbers(item);
  if (isPlain(plain)) return [plain];

  const index = builder.node(token, item, 'index');
  const testsIndexed = index.logical && builder.origins?.get(index)?.includes(indexed);
  if (testsIndexed && builder.node(token, indexed).shape.includes(index.shape[0]))
    throw reader.fail(token, falseMask(index).message, 'dtype');
  if (!isFirst || reader.next.text !== ']') return [index];
  return alone(parsing, token, indexed, index, !!builder.lists?.get(item)?.isTuple);
}

/** `start:stop:step`, from the first colon on. */
function range(parsing: Parsing, token: Token, start: Item): Item[] {
  const { reader } = parsing;
  const bounds = [withPlainNumbers(start)];
  while (bounds.length < 3 && reader.accept(':')) {
    const { text } = reader.next;
    const isLeftOut = text === ':' || text === ',' || text === ']';
    bounds.push(isLeftOut ? null : withPlainNumbers(parsing.expression()));
  }
  if (bounds.every(isPlain)) return bounds;
  throw reader.fail(token, 'the bounds of a slice must be plain numbers.');
}

/** NumPy takes a lone tuple, and so the result of `nonzero`, for an index along each axis. */
function alone(
  { reader, builder }: Parsing,
  token: Token,
  indexed: Item,
  index: Node,
  isTuple: boolean,
): Item[] {
  const { coordinatesIn: lengths } = index;
  if (!isTuple && !lengths) return [index];
  const { shape } = builder.node(token, indexed);
  if (lengths && sameShape(lengths, shape.slice(0, lengths.length))) {
    return lengths.map((_, axis) => call('slice', [index], { axes: [axis] }));
  }
  const fits = lengths?.every((n, axis) => n <= shape[axis]) ?? index.shape[0] <= shape.length;
  if (!fits) return [index];
  const rows = isTuple ? 'x[[i, j]] for rows' : 'take(x, nonzero(m), axis=0) for rows';
  throw reader.fail(token, twoReadings('x[i, j] for an index along each axis', rows));
}
