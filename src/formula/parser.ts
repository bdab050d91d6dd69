// A precedence-climbing parser of expressions, which builds the graph as it reads.
import { isRecord, operand } from '../expr/arguments.js';
import { complex } from '../expr/complex/parts.js';
import type { RowName } from '../expr/elementwise/index.js';
import { exactFloat } from '../expr/ops/shadow.js';
import { Brackets } from './brackets.js';
import { Builder } from './builder.js';
import { callBound, callOperation } from './calls.js';
import { itemOf, type Fields, type Item } from './item.js';
import { member } from './members.js';
import { operators, ORDERING_LEVEL } from './operators.js';
import type { Parsing } from './parsing.js';
import { MAX_NESTING, Reader } from './reader.js';
import { Scope, type Host } from './scope.js';
import { camelCase } from './spellings.js';
import { subscripts } from './subscripts.js';
import type { Token } from './tokens.js';

/** The attributes of an array, and the operation that each is. */
const PROPERTIES = new Map(
  Object.entries({ T: 'transpose', mT: 'matrixTranspose', real: 'real', imag: 'imag' }),
);

export class Parser implements Parsing {
  readonly reader: Reader;
  readonly builder: Builder;
  readonly scope: Scope;
  private readonly brackets: Brackets;
  private nesting = 0;

  constructor(text: string, host: Host, BuilderClass = Builder) {
    this.reader = new Reader(text, (checked) => host.tokensOf(checked));
    this.builder = new BuilderClass(this.reader);
    this.scope = new Scope(this.reader, host);
    this.brackets = new Brackets(this.reader, this.builder);
  }

  expression(loosest = 0): Item {
    const { reader } = this;
    const start = reader.position;
    let left = this.unary();
    for (let previous = -1; ;) {
      const token = reader.next;
      const operator = operators.get(token.text);
      if (!operator || operator.level < loosest) return left;
      const { name, level } = operator;
      if (level === ORDERING_LEVEL && previous === level) {
        throw reader.fail(token, 'comparisons do not chain. Write a < x & x < b.');
      }
      const middle = reader.position++;
      const operands = [left, this.expression(level + 1)];
      // Only comparisons, and what is looser, are read otherwise by Python.
      left =
        level > ORDERING_LEVEL
          ? this.builder.apply(token, name, operands)
          : this.brackets.apply({
              name: name as RowName,
              operands,
              start,
              middle,
              end: reader.position,
            });
      previous = level;
    }
  }

  private unary(): Item {
    const { reader, builder } = this;
    const token = reader.next;
    if (this.nesting++ > MAX_NESTING) {
      throw reader.fail(token, `the nesting is past the limit of ${MAX_NESTING} levels.`, 'limit');
    }
    let item: Item;
    if (reader.accept('-')) item = builder.apply(token, 'neg', [this.unary()]);
    else if (reader.accept('~')) item = builder.not(token, this.unary());
    else if (reader.accept('+')) item = this.unary();
    else {
      item = this.postfix(this.primary());
      const power = reader.next;
      if (reader.accept('**')) item = builder.apply(power, 'pow', [item, this.unary()]);
    }
    this.nesting--;
    // A comparison that gets here was in brackets, or has a name, which is as good.
    this.brackets.bare?.delete(item);
    return item;
  }

  private primary(): Item {
    const { reader } = this;
    const token = reader.next;
    const { kind, text } = token;
    if (kind === 'end' || (kind === 'symbol' && text !== '(' && text !== '['))
      throw reader.unexpected('a value');
    reader.position++;
    if (kind === 'name') return this.named(token);
    if (kind === 'symbol') return this.bracketed(token);
    if (kind === 'word') return text.slice(1, -1);
    if (/j$/i.test(text)) return complex(0, Number(text.slice(0, -1)));
    const number = Number(text);
    return /^\d*[.e]/i.test(text) ? itemOf(exactFloat(operand('', number))) : number;
  }

  private bracketed(open: Token): Item {
    const { reader } = this;
    const isRound = open.text === '(';
    const items: Item[] = [];
    while (reader.hasItem(isRound ? ')' : ']', items.length === 0)) items.push(this.expression());
    const groups = isRound && items.length === 1 && reader.tokens[reader.position - 2].text !== ',';
    return groups ? items[0] : this.builder.list(open, items, isRound);
  }

  private named(token: Token): Item {
    const { reader, scope } = this;
    const { text, startsLine } = reader.next;
    // Only a function can be continued by a line that starts with a bracket.
    if (text !== '(' || (startsLine && !scope.isCalledAcrossLines(token.text)))
      return scope.value(token);
    reader.position++;
    const bound = scope.boundFunction(token.text);
    return bound ? callBound(this, token, bound) : callOperation(this, token, []);
  }

  private postfix(start: Item): Item {
    const { reader } = this;
    for (let item = start; ;) {
      const token = reader.next;
      if (reader.accept('[')) item = subscripts(this, token, item);
      else if (reader.accept('.')) item = this.attribute(item);
      else return item;
    }
  }

  private attribute(item: Item): Item {
    const { reader } = this;
    const token = reader.next;
    const name = token.text;
    if (token.kind !== 'name') throw reader.unexpected('T or a method');
    reader.position++;
    const fields: Fields | undefined = isRecord(item) ? item : undefined;
    const field = fields && [name, camelCase(name)].find((key) => Object.hasOwn(fields, key));
    if (field) return member(this, token, fields[field]);
    const property = PROPERTIES.get(name);
    const { text, startsLine } = reader.next;
    if (property && (property !== name || text !== '(' || startsLine))
      return this.builder.apply(token, property, [item]);
    if (reader.accept('(')) return callOperation(this, token, [item]);
    const known = fields
      ? `The record has ${Object.keys(fields).join(', ')}`
      : `There are ${[...PROPERTIES.keys()].join(', ')}`;
    throw reader.fail(token, `unknown attribute ${name}. ${known}.`);
  }
}
