// Reads WGSL's expressions, types and attributes from a stream of tokens.
import type { Attributes, Expression, Name, Span } from './syntax.js';
import { tokenize, type Token } from './tokens.js';

const unaryOperator = /^[-!~*&]$/;
// The loosest first. Compilers read `a--b` as a subtraction.
const binaryOperators = ['|| &&', '| ^ &', '< > <= >= == !=', '<< >>', '+ - --', '* / %'];
const precedences = new Map(
  binaryOperators.flatMap((row, level) => row.split(' ').map((operator) => [operator, level])),
);

export class ExpressionParser {
  private readonly tokens: readonly Token[];
  private at = 0;

  constructor(code: string) {
    this.tokens = tokenize(code);
  }

  protected get next(): Token {
    return this.tokens[this.at];
  }

  protected take(): Token {
    if (this.next.kind === 'end') this.fail('more');
    return this.tokens[this.at++];
  }

  protected accept(text: string): boolean {
    return this.next.text === text && !!this.take();
  }

  protected expect(text: string): Token {
    return this.next.text === text ? this.take() : this.fail(`"${text}"`);
  }

  protected identifier(): string {
    return this.next.kind === 'name' ? this.take().text : this.fail('a name');
  }

  /** From the start of `first` to the end of the last token taken. */
  protected since({ start, line }: Span): Span {
    return { start, line, end: this.tokens[this.at - 1].end };
  }

  /** Items between commas, through to `close`. The last may have a comma too. */
  protected list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(close)) {
      items.push(item());
      if (this.next.text !== close) this.expect(',');
    }
    return items;
  }

  protected attributes(): Attributes {
    const attributes = new Map<string, Expression[]>();
    while (this.accept('@')) {
      const name = this.identifier();
      attributes.set(name, this.accept('(') ? this.list(')', () => this.expression()) : []);
    }
    return attributes;
  }

  protected template(): Expression[] {
    if (this.next.kind !== 'template-start') return [];
    this.take();
    return this.list('>', () => this.expression());
  }

  protected name(): Name {
    const first = this.next;
    const name = this.identifier();
    return { kind: 'name', name, template: this.template(), ...this.since(first) };
  }

  protected expression(loosest = 0): Expression {
    let left = this.unary();
    for (;;) {
      const level = this.next.kind === 'symbol' ? precedences.get(this.next.text) : undefined;
      if (level === undefined || level < loosest) return left;
      const operator = this.take().text;
      const right = this.expression(level + 1);
      left = { kind: 'binary', operator, left, right, ...this.since(left) };
    }
  }

  protected unary(): Expression {
    const first = this.next;
    if (unaryOperator.test(first.text)) {
      const operator = this.take().text;
      return { kind: 'unary', operator, operand: this.unary(), ...this.since(first) };
    }
    let base = this.primary();
    for (;;) {
      if (this.accept('.')) {
        base = { kind: 'member', base, member: this.identifier(), ...this.since(first) };
      } else if (this.accept('[')) {
        const index = this.expression();
        this.expect(']');
        base = { kind: 'index', base, index, ...this.since(first) };
      } else return base;
    }
  }

  private primary(): Expression {
    const first = this.next;
    if (first.kind === 'number') {
      return { kind: 'number', text: this.take().text, ...this.since(first) };
    }
    if (this.accept('(')) {
      const inner = this.expression();
      this.expect(')');
      return { kind: 'parentheses', inner, ...this.since(first) };
    }
    const callee = this.name();
    if (!this.accept('(')) return callee;
    const args = this.list(')', () => this.expression());
    return { kind: 'call', callee, args, ...this.since(first) };
  }

  protected fail(expected: string): never {
    const { line, text } = this.next;
    throw new Error(`line ${line} has ${text ? `"${text}"` : 'its end'} in place of ${expected}`);
  }
}
