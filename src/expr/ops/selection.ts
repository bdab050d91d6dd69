// The elements that would stand at some ranks of a sorted row, found without sorting it.
import { isFloatType, literal, scalarType, select, Value } from '../../ir/value.js';
import { bytesPerElement, rangeOf, type DType } from '../../tensor/dtype.js';
import { ceilDiv, range } from '../../tensor/shape.js';
import { constant, iota, pin } from '../leaves.js';
import { recipe, type Node, type Operation, type Traits } from '../node.js';
import { applied, cast } from '../promotion.js';
import { op, where } from './elementwise.js';
import { gather } from './gather.js';
import { count, extremum, reduce, scan } from './reductions.js';
import { keyWord, LONGEST_RANKED_ROW, sort, sortsBefore } from './sort.js';
import { chunkFor, tally } from './tally.js';
import { broadcastTo, coordinate, flatten, insertAxis, narrow } from './views.js';

/** Each pass compares every element with every rank's prefix, so for more than this a sort is quicker. */
const MOST_RANKS = 17;
/** The tables of wider digits leave the cache. */
const DIGIT_BITS = { least: 4, most: 11 };

const word = (value: number): Node => constant(value | 0, 'int32');

/** Each row of `x` at the columns in the same row of `columns`. */
const inRows = (x: Node, columns: Node): Node => {
  const starts = op('mul', coordinate(columns.shape, 0), x.shape[1]);
  return gather(flatten(x), op('add', columns, starts));
};

/** The greatest element that has no more than `rank` others before it. */
function byCounting(x: Node, ranks: Node): Node {
  const own = insertAxis(x, 1);
  const before = count(sortsBefore(insertAxis(x, 2), own), { axes: [1], keepdims: true });
  const lowest = constant(rangeOf(x.dtype).min, x.dtype);
  return extremum('max', where(op('le', before, insertAxis(ranks, 2)), own, lowest), { axes: [2] });
}

/** The words of each element's sort key, the most significant first. */
const keysOf = (x: Node): Node[] =>
  (x.dtype === 'float64' ? [true, false] : [false]).map((upper) => {
    const lower = (value: Value): Value => keyWord(value, x.dtype, upper);
    return applied({ name: `key ${x.dtype} ${upper}`, cost: 1, lower }, 'int32', [x]);
  });

const fromKey = (dtype: DType): Operation => ({
  name: `${dtype} from key`,
  cost: 4,
  lower(top, bottom) {
    const type = scalarType(dtype);
    if (!isFloatType(type)) return top.add(rangeOf(dtype).min).convert(type);
    const negative = top.not().shr(31);
    const high = top.xor(negative.or(-(2 ** 31)));
    return bottom ? new Value('fromWords', type, [high, bottom.xor(negative)]) : high.bitcast(type);
  },
});

/** `value` where two words are equal, and else 0. */
const ifEqual: Operation = {
  name: 'if equal',
  cost: 0,
  lower: (a, b, value) => select(a.eq(b), value, literal(0, 'i32')),
};

/**
 * The table, from 1, of the last rank whose prefix is `prefix`, or 0 if there is none. So ranks that
 * have not parted yet share one.
 */
const tableFor = (prefix: readonly Node[], found: readonly Node[]): Node =>
  range(found[0].shape[1])
    .map((rank) =>
      prefix.reduce(
        (table, own, i) => applied(ifEqual, 'int32', [own, narrow(found[i], 1, rank, 1), table]),
        word(rank + 1),
      ),
    )
    .reduce((a, b) => op('maximum', a, b));

/** Radix selection. Each pass counts the next digit of the keys that start as an answer does. */
function byDigits(x: Node, ranks: Node, traits: Traits): Node {
  const [length, wanted] = [x.shape[1], ranks.shape[1]];
  const keys = keysOf(x);
  const wordBits = Math.min(32, 8 * bytesPerElement(x.dtype));
  const widest = Math.min(
    Math.max(Math.log2(length / wanted) - 1, DIGIT_BITS.least),
    Math.log2(traits.privateWords / (wanted + 1)),
    DIGIT_BITS.most,
  );
  const digitBits = ceilDiv(wordBits, ceilDiv(wordBits, Math.floor(widest)));
  const digits = 2 ** digitBits;

  let rest = ranks;
  const found: Node[] = [];
  for (const [i, key] of keys.entries()) {
    found[i] = constant(0, 'int32', ranks.shape);
    for (let top = wordBits; top > 0; top -= digitBits) {
      const isFirst = i === 0 && top === wordBits;
      const shift = word(Math.max(top - digitBits, 0));
      const prefix = [...keys.slice(0, i), op('and', key, word(-(2 ** top)))];
      const digit = op('and', op('shr', key, shift), word(digits - 1));
      const startOf = (words: Node[]): Node => op('mul', tableFor(words, found), word(digits));
      const bins = isFirst ? digits : (wanted + 1) * digits;
      const bin = isFirst ? digit : op('add', digit, startOf(prefix));
      const ones = constant(1, 'int32', x.shape);
      const tables = tally('sum', [bin, ones], bins, chunkFor(length, bins, traits));

      const starts = isFirst ? found[0] : startOf(found);
      const columns = op('add', insertAxis(starts, 2), iota([digits]));
      const counts = inRows(reduce('sum', [tables], { axes: [1] }), columns);
      const isPassed = op('le', scan('sum', [counts], 2), insertAxis(rest, 2));
      const passed = [cast(isPassed, 'int32'), where(isPassed, counts, 0)];
      const [chosen, skipped] = [0, 1].map((part) => reduce('sum', passed, { axes: [2] }, part));
      found[i] = pin(op('or', found[i], op('shl', chosen, shift)));
      rest = pin(op('sub', rest, skipped));
    }
  }
  return applied(fromKey(x.dtype), x.dtype, found);
}

/** `x` is [rows, length]. `ranks` is [rows or 1, count], and each is below `length`. NaN ranks last. */
export function selectRanks(x: Node, given: Node): Node {
  const shape = [x.shape[0], given.shape[1]];
  const ranks = broadcastTo(cast(given, 'int32'), shape);
  if (shape[1] > MOST_RANKS) return inRows(sort('quantile', x, 1, { indices: false }), ranks);
  return recipe(
    'selection',
    { shape, dtype: x.dtype },
    [cast(x, x.dtype), ranks],
    (inputs, traits) =>
      (inputs[0].shape[1] <= LONGEST_RANKED_ROW ? byCounting : byDigits)(
        pin(inputs[0]),
        pin(inputs[1]),
        traits,
      ),
  );
}
