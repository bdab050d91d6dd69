// Comparisons bind more tightly than &, ^ and | here, and less tightly in Python. Between masks only
// our reading is of use. Beside other integers both are, as in flags & 4 == 4, and that is an error.
import type { LaneworkError } from '../errors.js';
import { rows, type RowName } from '../expr/elementwise/index.js';
import { lift } from '../expr/lift.js';
import { isNode, type Node, type Operation } from '../expr/node.js';
import { applied } from '../expr/promotion.js';
import { check } from '../ir/faults.js';
import { isFloat } from '../tensor/dtype.js';
import type { Builder } from './builder.js';
import { twoReadings } from './errors.js';
import type { Item } from './item.js';
import type { Reader } from './reader.js';
import { after } from './tokens.js';

/** `left operator right`. Its places are those of tokens, and `end` is one past its last. */
export interface Binary {
  readonly name: RowName;
  readonly operands: readonly Item[];
  readonly start: number;
  readonly middle: number;
  readonly end: number;
}

const isEquality = (binary?: Binary): binary is Binary =>
  binary?.name === 'eq' || binary?.name === 'ne';

const zeroOrOne: Operation = {
  name: 'check mask',
  cost: 1,
  checks: true,
  lower(x) {
    const bits = x.bitcast('i32');
    return check('brackets', x, bits.shr(1).eq(0), bits, bits);
  },
};

export class Brackets {
  /** For each item that holds a comparison with no brackets around it, that comparison. */
  bare?: Map<Item, Binary>;

  constructor(
    private readonly reader: Reader,
    private readonly builder: Builder,
  ) {}

  /** Applies a comparison or a bitwise operator, once it is known to have one reading. */
  apply(binary: Binary): Item {
    const { name, operands, middle } = binary;
    const bare = (this.bare ??= new Map<Item, Binary>());
    const [left, right] = operands.map((item) => bare.get(item));
    const build = (args: Item[]): Item =>
      this.builder.apply(this.reader.tokens[middle], name, args);
    if (rows[name].rule === 'compare') {
      if (isEquality(binary) && isEquality(left)) this.refuseChain(binary, left);
      const result = build([...operands]);
      bare.set(result, binary);
      return result;
    }
    const result = build([this.asMask(binary, 0, right), this.asMask(binary, 1, left)]);
    if (!left && !right) return result;
    // Python's reading is a comparison, and so a mask.
    const isTest = name === 'and' && isNode(result) && result.dtype !== 'bool';
    const marked: Item = isTest ? { ...result, logical: 'test' } : result;
    bare.set(marked, (right ?? left)!);
    return marked;
  }

  private nodeOf(place: number, item: Item): Node {
    return this.builder.node(this.reader.tokens[place], item);
  }

  /** Python takes a == x == b for two tests of x. */
  private refuseChain(binary: Binary, first: Binary): void {
    const { operands, start, middle, end } = binary;
    if (this.nodeOf(middle, operands[1]).dtype === 'bool') return;
    const chained = `${this.excerpt(start, middle)} & ${this.excerpt(first.middle + 1, end)}`;
    throw this.ambiguous(binary, chained, this.bracketed(binary, start, middle));
  }

  /** Operand `side` of a bitwise operator, whose other operand may hold a bare `comparison`. */
  private asMask(binary: Binary, side: number, comparison?: Binary): Item {
    const { name, operands, start, middle, end } = binary;
    if (!comparison) return operands[side];
    // Python would apply the operator to `mask` and `near`, and compare that with `far`.
    const [mask, near, far] = [
      operands[side],
      comparison.operands[side],
      comparison.operands[1 - side],
    ].map((item) => this.nodeOf(middle, item));
    const hasFloat = [mask, near, far].some(
      (node) => isFloat(node.dtype) && !(node === far && far.weak),
    );
    if (mask.dtype === 'bool' || hasFloat) return operands[side];

    if (near.weak && far.weak) {
      const holdsOf = (bit: number): unknown => rows[comparison.name].fold!(bit, far.weak![0]);
      // Both readings of flags & 1 == 1 give the low bit.
      const isLowBit = name === 'and' && side === 0 && `${near.weak}` === '1';
      if (isLowBit && holdsOf(1) && !holdsOf(0)) return operands[side];
    } else if (!mask.weak) {
      return lift([mask], ([known]) => applied(zeroOrOne, known.dtype, [known]));
    } else if (mask.shape.length > 0 || (near.weak && name !== 'or')) {
      if (mask.weak.every((n) => n === 0 || n === 1)) return operands[side];
    }
    const [open, close] = side ? [comparison.middle + 1, end] : [start, comparison.middle];
    const ours = this.bracketed(binary, comparison.start, comparison.end);
    throw this.ambiguous(binary, this.bracketed(binary, open, close), ours);
  }

  /** On one line, and with no comments. */
  private excerpt(start: number, end: number): string {
    const tokens = this.reader.tokens.slice(start, end);
    const gap = (i: number): string => (i > 0 && after(tokens[i - 1]) < tokens[i].at ? ' ' : '');
    return tokens.map(({ text }, i) => gap(i) + text).join('');
  }

  private bracketed({ start, end }: Binary, open: number, close: number): string {
    const inside = `(${this.excerpt(open, close)})`;
    return [this.excerpt(start, open), inside, this.excerpt(close, end)].join(' ').trim();
  }

  private ambiguous({ middle }: Binary, numpy: string, ours: string): LaneworkError {
    return this.reader.fail(this.reader.tokens[middle], twoReadings(numpy, ours));
  }
}
