// A precedence-climbing parser that builds the graph as it reads.
import { LaneworkError } from '../errors.js';
import { operand, unknownOption } from '../expr/arguments.js';
import { rows, type RowName } from '../expr/elementwise/index.js';
import { isNode, type Node } from '../expr/node.js';
import { falseMask } from '../expr/ops/false-mask.js';
import { exactFloat } from '../expr/ops/shadow.js';
import { suggest } from '../expr/suggest.js';
import { operandWithShadow, withPlainNumbers } from '../operations/float-literals.js';
import { call, functions } from '../operations/index.js';
import { sameShape } from '../tensor/shape.js';
import { Brackets } from './brackets.js';
import { hasFraction, itemOf, twoReadings, type Item } from './item.js';
import { errorAt, tokenize, type Token } from './tokens.js';

const MAX_LENGTH = 10_000;
const MAX_NESTING = 100;

/** Binary operators from the loosest to the tightest, as in JavaScript. */
const levels: Record<string, string>[] = [
  { '|': 'or' },
  { '^': 'xor' },
  { '&': 'and' },
  { '==': 'eq', '!=': 'ne' },
  { '<': 'lt', '<=': 'le', '>': 'gt', '>=': 'ge' },
  { '<<': 'shl', '>>': 'shr' },
  { '+': 'add', '-': 'sub' },
  { '*': 'mul', '/': 'div', '//': 'floorDiv', '%': 'mod', '@': 'matmul' },
];
const ORDERING_LEVEL = 4;

const constants = new Map<string, Item>(
  Object.entries({
    nan: NaN,
    inf: Infinity,
    pi: Math.PI,
    true: true,
    True: true,
    false: false,
    False: false,
    None: null,
    null: null,
  }),
);

const foreignOperators = new Map(
  Object.entries({ '&&': '&', and: '&', '||': '|', or: '|', '!': '~', '=': '==' }),
);

class Parser {
  private readonly tokens: Token[];
  private readonly brackets: Brackets;
  private position = 0;
  private nesting = 0;
  /** The last list that was in round brackets. */
  private tuple?: Item[];
  /** The JavaScript arrays that each array was computed from. They leave no trace in its graph. */
  private readonly origins = new Map<Item, Item[]>();

  constructor(
    private readonly text: string,
    private readonly bindings: ReadonlyMap<string, unknown>,
  ) {
    this.tokens = tokenize(text);
    this.brackets = new Brackets(text, this.tokens, (token, item) => this.node(token, item));
  }

  formula(): Node {
    const first = this.next;
    const item = this.expression();
    if (this.next.kind !== 'end') throw this.unexpected('an operator');
    return this.node(first, item);
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private accept(symbol: string): boolean {
    const found = this.next.kind === 'symbol' && this.next.text === symbol;
    if (found) this.position++;
    return found;
  }

  private fail(token: Token, message: string): LaneworkError {
    return errorAt(this.text, token.at, message);
  }

  private unexpected(wanted: string): LaneworkError {
    const { kind, text } = this.next;
    const ours = foreignOperators.get(text);
    const found = kind === 'end' ? 'the formula ends' : `found ${text}`;
    return this.fail(
      this.next,
      `expected ${wanted}, but ${found}.${ours ? ` Write ${ours}.` : ''}`,
    );
  }

  /** Points an operation's own error at its place in the text. */
  private attributed<T>(token: Token, build: () => T): T {
    try {
      return build();
    } catch (error) {
      if (!(error instanceof LaneworkError) || error.code === 'formula') throw error;
      throw errorAt(this.text, token.at, error.message, error.code);
    }
  }

  private array(token: Token, item: Item): Item {
    if (item !== null && typeof item !== 'string') return item;
    throw this.fail(token, `${item === null ? 'None' : 'a quoted word'} is not an array.`);
  }

  private node(token: Token, item: Item, operation = 'formula'): Node {
    return this.attributed(token, () => operandWithShadow(operation, this.array(token, item)));
  }

  private apply(token: Token, name: string, args: Item[], options?: Record<string, unknown>): Item {
    const arrays = args.map((item) => this.array(token, item));
    const node = this.attributed(token, () => call(name, arrays, options));
    const makesFloat = rows[name as RowName]?.rule === 'float' || hasFraction(arrays);
    const item = itemOf(node.weak && makesFloat ? exactFloat(node) : node);
    const originsOf = (arg: Item): Item[] => (isNode(arg) ? (this.origins.get(arg) ?? []) : [arg]);
    if (node.shape.length > 0) this.origins.set(item, [...new Set(args.flatMap(originsOf))]);
    return item;
  }

  /** An integer that stands for a mask is negated as one, and stays an integer. */
  private not(token: Token, item: Item): Item {
    if (!isNode(item) || !item.logical) return this.apply(token, 'not', [item]);
    const negated = this.apply(token, item.dtype, [this.apply(token, 'eq', [item, 0])]) as Node;
    const marked = { ...negated, logical: item.logical };
    this.origins.set(marked, this.origins.get(negated) ?? []);
    return marked;
  }

  private expression(loosest = 0): Item {
    const start = this.position;
    let left = this.unary();
    for (let previous = -1; ;) {
      const token = this.next;
      const level = token.kind === 'symbol' ? levels.findIndex((row) => token.text in row) : -1;
      if (level < loosest) return left;
      if (level === ORDERING_LEVEL && previous === level) {
        throw this.fail(token, 'comparisons do not chain. Write a < x & x < b.');
      }
      const [name, middle] = [levels[level][token.text] as RowName, this.position++];
      const operands = [left, this.expression(level + 1)];
      const binary = { name, operands, start, middle, end: this.position };
      left = this.brackets.apply(binary, (args) => this.apply(token, name, args));
      previous = level;
    }
  }

  private unary(): Item {
    const token = this.next;
    if (this.nesting++ > MAX_NESTING) {
      const message = `the nesting is past the limit of ${MAX_NESTING} levels.`;
      throw errorAt(this.text, token.at, message, 'limit');
    }
    let item: Item;
    if (this.accept('-')) item = this.apply(token, 'neg', [this.unary()]);
    else if (this.accept('~')) item = this.not(token, this.unary());
    else if (this.accept('+')) item = this.unary();
    else {
      item = this.postfix(this.primary());
      const power = this.next;
      if (this.accept('**')) item = this.apply(power, 'pow', [item, this.unary()]);
    }
    this.nesting--;
    this.brackets.bare.delete(item);
    return item;
  }

  /** Comma-separated items up to `close`. */
  private list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(close)) {
      items.push(item());
      if (!this.accept(',') && this.next.text !== close) throw this.unexpected(`, or ${close}`);
    }
    return items;
  }

  private primary(): Item {
    const token = this.next;
    if (this.accept('[')) return this.list(']', () => this.expression());
    if (this.accept('(')) {
      const items = this.list(')', () => this.expression());
      const isTuple = items.length !== 1 || this.tokens[this.position - 2].text === ',';
      return isTuple ? (this.tuple = items) : items[0];
    }
    if (token.kind === 'symbol' || token.kind === 'end') throw this.unexpected('a value');
    this.position++;
    if (token.kind === 'number') {
      const number = Number(token.text);
      return /^\d*[.e]/i.test(token.text) ? itemOf(exactFloat(operand('', number))) : number;
    }
    if (token.kind === 'word') return token.text.slice(1, -1);
    if (this.accept('(')) return this.invocation(token, []);
    if (this.bindings.has(token.text)) return this.bindings.get(token.text) as Item;
    if (constants.has(token.text)) return constants.get(token.text)!;
    const hint = functions.has(token.text)
      ? ` To call the function, write ${token.text}(...).`
      : suggest(token.text, [...this.bindings.keys(), ...constants.keys()]);
    throw this.fail(token, `unknown name ${token.text}.${hint}`);
  }

  private postfix(start: Item): Item {
    for (let item = start; ;) {
      const token = this.next;
      if (this.accept('[')) {
        if (this.next.text === ']') throw this.unexpected('an index');
        const indexed = item;
        const axes = this.list(']', () => this.subscript(indexed)).flat();
        item = this.apply(token, 'slice', [item], { axes });
      } else if (this.accept('.')) {
        const name = this.next;
        if (name.kind !== 'name') throw this.unexpected('T or a method');
        this.position++;
        if (name.text === 'T') item = this.apply(name, 'transpose', [item]);
        else if (this.accept('(')) item = this.invocation(name, [item]);
        else throw this.fail(name, `unknown attribute ${name.text}. The only one is T.`);
      } else {
        return item;
      }
    }
  }

  /** One subscript, or the several that it stands for. */
  private subscript(indexed: Item): Item[] {
    const token = this.next;
    const isFirst = this.tokens[this.position - 1].text === '[';
    if (this.accept('...')) return ['...'];
    const bound = (): Item => ([':', ',', ']'].includes(this.next.text) ? null : this.expression());
    const bounds = [this.next.text === ':' ? null : this.expression()];
    while (bounds.length < 3 && this.accept(':')) bounds.push(bound());
    const plain = withPlainNumbers(bounds) as Item[];
    if (bounds.length > 1) {
      if (plain.every((item) => item === null || typeof item === 'number')) return [plain];
      throw this.fail(token, 'the bounds of a slice must be plain numbers.');
    }
    if (plain[0] === null || typeof plain[0] === 'number') return plain;
    const index = this.node(token, bounds[0], 'index');
    const testsIndexed = index.logical && this.origins.get(index)?.includes(indexed);
    if (testsIndexed && this.node(token, indexed).shape.includes(index.shape[0]))
      throw errorAt(this.text, token.at, falseMask(index).message, 'dtype');
    const isAlone = isFirst && this.next.text === ']';
    return isAlone ? this.unpacked(token, indexed, index, bounds[0] === this.tuple) : [index];
  }

  /** NumPy takes a lone tuple, and so the result of `nonzero`, for an index along each axis. */
  private unpacked(token: Token, indexed: Item, index: Node, isTuple: boolean): Item[] {
    const { coordinatesIn: lengths } = index;
    if (!isTuple && !lengths) return [index];
    const { shape } = this.node(token, indexed);
    if (lengths && sameShape(lengths, shape.slice(0, lengths.length))) {
      return lengths.map((_, axis) => call('slice', [index], { axes: [axis] }));
    }
    const fits = lengths?.every((n, axis) => n <= shape[axis]) ?? index.shape[0] <= shape.length;
    if (!fits) return [index];
    const rows = isTuple ? 'x[[i, j]] for rows' : 'take(x, nonzero(m), axis=0) for rows';
    throw this.fail(token, twoReadings('x[i, j] for an index along each axis', rows));
  }

  private invocation(token: Token, receiver: Item[]): Item {
    const name = token.text;
    const declaration = functions.get(name);
    if (!declaration) {
      throw this.fail(token, `unknown function ${name}.${suggest(name, [...functions.keys()])}`);
    }
    const { operands, options = [] } = declaration;
    const parameters = [...operands, ...options];
    const given = new Map(receiver.map((item) => [parameters[0], item]));
    let keywords = false;
    this.list(')', () => {
      const start = this.next;
      let parameter = parameters[given.size];
      if (start.kind === 'name' && this.tokens[this.position + 1].text === '=') {
        this.position += 2;
        keywords = true;
        parameter = start.text === 'equal_nan' ? 'equalNan' : start.text;
        if (name === 'atan2' && parameter === 'x') {
          throw this.fail(start, 'atan2 takes the vertical coordinate first. Write atan2(y, x).');
        }
        if (!parameters.includes(parameter)) {
          throw this.fail(start, unknownOption(name, parameter, options));
        }
      } else if (keywords || parameter === undefined) {
        throw this.fail(start, `${name} takes (${parameters.join(', ')}), keywords last.`);
      }
      if (given.has(parameter)) throw this.fail(start, `${parameter} is given twice.`);
      given.set(parameter, this.expression());
    });
    const missing = operands.find((parameter) => !given.has(parameter));
    if (missing) throw this.fail(token, `${name}(${parameters.join(', ')}) needs ${missing}.`);
    const args = operands.map((parameter) => given.get(parameter)!);
    return this.apply(token, name, args, Object.fromEntries(given));
  }
}

/** Bindings are nodes, numbers, booleans or arrays of numbers. */
export function parseFormula(text: string, bindings: ReadonlyMap<string, unknown>): Node {
  if (typeof text !== 'string') throw new LaneworkError('formula', 'formula: expected a string.');
  if (text.length > MAX_LENGTH) {
    const message = `${text.length} characters are past the limit of ${MAX_LENGTH}.`;
    throw new LaneworkError('limit', `formula: ${message}`);
  }
  return new Parser(text, bindings).formula();
}
