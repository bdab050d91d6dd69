// Reads WGSL's declarations and statements. A compiler has already accepted the module.
import { ExpressionParser } from './expression-parser.js';
import type {
  Attributes,
  Declaration,
  Expression,
  Field,
  Module,
  Name,
  Span,
  Statement,
} from './syntax.js';
import { isAssignment } from './tokens.js';

const unnamed = ['enable', 'requires', 'diagnostic', 'const_assert'];

const scope = (statements: Statement[]): Statement => ({ kind: 'scope', statements });

class Parser extends ExpressionParser {
  declarations(): Map<string, Declaration> {
    const declarations = new Map<string, Declaration>();
    while (this.next.kind !== 'end') {
      if (this.accept(';')) continue;
      if (unnamed.includes(this.next.text)) this.skipPast(';');
      else {
        const declaration = this.declaration();
        declarations.set(declaration.name, declaration);
      }
    }
    return declarations;
  }

  private declaration(): Declaration {
    const first = this.next;
    const attributes = this.attributes();
    if (this.accept('fn')) return this.function(first, attributes);
    if (this.accept('struct')) {
      const name = this.identifier();
      this.expect('{');
      return { kind: 'struct', name, members: this.list('}', () => this.field()) };
    }
    if (this.accept('alias')) {
      const name = this.identifier();
      this.expect('=');
      return { kind: 'alias', name, type: this.name() };
    }
    if (this.accept('var')) {
      const qualifiers = this.template().map((qualifier) => (qualifier as Name).name);
      const name = this.identifier();
      const type = this.accept(':') ? this.name() : undefined;
      this.skipPast(';');
      return { kind: 'var', name, attributes, qualifiers, type, ...this.since(first) };
    }
    if (!this.accept('const') && !this.accept('override')) this.fail('a declaration');
    const name = this.identifier();
    this.skipPast(';');
    return { kind: 'constant', name };
  }

  private function(first: Span, attributes: Attributes): Declaration {
    const name = this.identifier();
    const open = this.expect('(');
    const parameters = this.list(')', () => this.field());
    const parameterList = this.since(open);
    if (this.accept('->')) {
      this.attributes();
      this.name();
    }
    this.attributes();
    const bodyStart = this.next.end;
    const parts = { parameters, parameterList, bodyStart, body: this.block() };
    return { kind: 'fn', name, attributes, ...parts, ...this.since(first) };
  }

  private field(): Field {
    const first = this.next;
    const attributes = this.attributes();
    const name = this.identifier();
    this.expect(':');
    return { name, attributes, type: this.name(), ...this.since(first) };
  }

  private block(): Statement[] {
    this.attributes();
    this.expect('{');
    const statements: Statement[] = [];
    while (!this.accept('}')) statements.push(...this.statement());
    return statements;
  }

  private statement(): Statement[] {
    const first = this.next;
    this.attributes();
    if (this.next.text === '{' || this.accept('continuing')) return [scope(this.block())];
    if (this.accept('loop')) return [this.loop(first)];
    if (this.accept('while')) return [this.loop(first, this.expression())];
    if (this.accept('for')) {
      this.expect('(');
      const [initial, condition] = [this.simple(';'), this.optionalValue()];
      return [this.loop(first, condition, initial, this.simple(')'))];
    }
    if (this.accept('if')) {
      const [condition, arms] = [this.expression(), [scope(this.block())]];
      if (this.accept('else')) arms.push(...this.statement());
      return [{ kind: 'if', condition, arms, ...this.since(first) }];
    }
    if (this.accept('switch')) {
      const [condition, arms] = [this.expression(), this.clauses()];
      return [{ kind: 'switch', condition, arms, ...this.since(first) }];
    }
    if (this.accept('break')) {
      this.accept('if');
      const [condition, arms] = [this.optionalValue(), [{ kind: 'break' } as const]];
      return condition ? [{ kind: 'if', condition, arms, ...this.since(first) }] : arms;
    }
    for (const kind of ['return', 'continue'] as const) {
      if (this.accept(kind)) return [{ kind, value: this.optionalValue() }];
    }
    if (!this.accept('discard') && !this.accept('const_assert')) return this.simple(';');
    const value = this.optionalValue();
    return value ? [{ kind: 'evaluation', value }] : [];
  }

  private loop(
    first: Span,
    condition?: Expression,
    initial: Statement[] = [],
    update: Statement[] = [],
  ): Statement {
    this.attributes();
    const bodyStart = this.next.end;
    const parts = { initial, condition, update, bodyStart, body: this.block() };
    return { kind: 'loop', ...parts, ...this.since(first) };
  }

  private clauses(): Statement[] {
    this.attributes();
    this.expect('{');
    const clauses: Statement[] = [];
    while (!this.accept('}')) {
      // Selectors are constants, so they access nothing.
      while (this.next.text !== '{') this.take();
      clauses.push(scope(this.block()));
    }
    return clauses;
  }

  private optionalValue(): Expression | undefined {
    const value = this.next.text === ';' ? undefined : this.expression();
    this.expect(';');
    return value;
  }

  /** What the header of a `for` may hold too, through to `close`. It may be empty. */
  private simple(close: string): Statement[] {
    if (this.accept(close)) return [];
    const declares = ['let', 'var', 'const'].some((word) => this.accept(word));
    const statement = declares ? this.local() : this.assignmentOrCall();
    this.expect(close);
    return [statement];
  }

  private local(): Statement {
    this.template();
    const name = this.identifier();
    if (this.accept(':')) this.name();
    return { kind: 'declaration', name, value: this.accept('=') ? this.expression() : undefined };
  }

  private assignmentOrCall(): Statement {
    const target = this.unary();
    const { text, start, end, line } = this.next;
    const steps = text === '++' || text === '--';
    if (!steps && !isAssignment(text)) return { kind: 'evaluation', value: target };
    this.take();
    const value = steps
      ? ({ kind: 'number', text: '1', start, end, line } as const)
      : this.expression();
    const operator = text.slice(0, -1);
    return { kind: 'assignment', target, operator, value, ...this.since(target) };
  }

  private skipPast(text: string): void {
    while (this.take().text !== text);
  }
}

export const parse = (code: string): Module => ({
  code,
  declarations: new Parser(code).declarations(),
});
