// A formula as a whole: its statements, and what it gives.
import { isRecord, someItem } from '../expr/arguments.js';
import type { Node } from '../expr/node.js';
import type { Item } from './item.js';
import { unpack } from './members.js';
import { EQUALITY_LEVEL, operators, ORDERING_LEVEL } from './operators.js';
import type { Parser } from './parser.js';
import type { Reader } from './reader.js';
import { after, type Token } from './tokens.js';

interface Statement {
  readonly kind: 'expression' | 'assignment' | 'unpacking';
  /** Where an error about its value points. */
  readonly token: Token;
  readonly item: Item;
}

/** The left side of an assignment. Its right side starts at the token `next`. */
interface Targets {
  readonly names: Token[];
  readonly unpacks: boolean;
  readonly next: number;
}

const endsStatement = ({ kind, text }: Token): boolean => kind === 'end' || text === ';';

/** Looks ahead for `a =`, or for `a, b =`, which may be in brackets. */
function targetsAhead({ tokens, position }: Reader): Targets | undefined {
  const open = tokens[position].text;
  const close = open === '(' ? ')' : open === '[' ? ']' : '';
  const names: Token[] = [];
  let unpacks = open === '[';
  let at = close ? position + 1 : position;
  while (tokens[at].kind === 'name') {
    names.push(tokens[at++]);
    if (tokens[at].text !== ',') break;
    unpacks = true;
    at++;
  }
  if (names.length === 0 || (close && tokens[at++].text !== close)) return undefined;
  return tokens[at].text === '=' ? { names, unpacks, next: at + 1 } : undefined;
}

/** The operation of `+=` or its kin, if that is at token `at`. */
function updateAt({ tokens }: Reader, at: number): string | undefined {
  const [token, next] = [tokens[at], tokens[at + 1]];
  if (next?.text !== '=' || next.at !== after(token)) return undefined;
  const { name, level } = operators.get(token.text) ?? {};
  if (level === EQUALITY_LEVEL || level === ORDERING_LEVEL) return undefined;
  return token.text === '**' ? 'pow' : name;
}

/** The right side of an assignment, where a tuple needs no brackets. */
function rightSide(parser: Parser): Item {
  const { reader } = parser;
  const first = reader.next;
  const items = [];
  do {
    const { kind } = reader.next;
    if (kind === 'name' && reader.tokens[reader.position + 1].text === '=') {
      const advice = 'Write b = c; a = b. To compare, write ==.';
      throw reader.fail(reader.tokens[reader.position + 1], `assignments do not chain. ${advice}`);
    }
    items.push(parser.expression());
    if (items.length === 1 && reader.next.text !== ',') return items[0];
  } while (reader.accept(',') && !endsStatement(reader.next));
  return parser.builder.list(first, items, true);
}

/** `x[i] = v` would change an array, and an expression cannot. */
function refuseElements(reader: Reader): void {
  const { tokens, position } = reader;
  if (tokens[position + 1].text !== '[') return;
  let at = position + 1;
  while (tokens[at].depth > 0) at++;
  if (tokens[at].text !== '=' && !updateAt(reader, at)) return;
  const x = reader.next.text;
  const advice = `Write ${x} = scatter(${x}, i, v), or ${x} = where(mask, v, ${x}). To compare, write ==.`;
  throw reader.fail(tokens[at], `only a whole name can be assigned. ${advice}`);
}

function statement(parser: Parser): Statement {
  const { reader, scope, builder } = parser;
  const first = reader.next;
  const targets = targetsAhead(reader);
  scope.targets = targets?.names;
  if (targets) {
    const { names, unpacks, next } = targets;
    reader.position = next;
    const token = reader.next;
    const item = rightSide(parser);
    const items = unpacks ? unpack(parser, first, item, names.length) : [item];
    names.forEach((name, i) => scope.assign(name, items[i]));
    return unpacks
      ? { kind: 'unpacking', token: first, item }
      : { kind: 'assignment', token, item };
  }
  if (first.kind === 'name') {
    const update = updateAt(reader, reader.position + 1);
    if (update) {
      const operator = reader.tokens[reader.position + 1];
      reader.position += 3;
      const item = builder.apply(operator, update, [scope.value(first), rightSide(parser)]);
      scope.assign(first, item);
      return { kind: 'assignment', token: first, item };
    }
    refuseElements(reader);
  }
  return { kind: 'expression', token: first, item: parser.expression() };
}

function refuseUnused(reader: Reader, { kind, token }: Statement): void {
  if (kind === 'expression')
    throw reader.fail(token, 'this value is not used. Assign it to a name, or remove it.');
}

/** Reads every statement, and gives the last. */
export function statements(parser: Parser): Statement | undefined {
  const { reader } = parser;
  for (let last: Statement | undefined; ;) {
    while (reader.accept(';') || reader.accept('\n'));
    const token = reader.next;
    if (token.kind === 'end') return last;
    // A line that starts with && is a slip in an operator, and no statement.
    if (last && (token.kind !== 'symbol' || '([-+~'.includes(token.text)))
      refuseUnused(reader, last);
    last = statement(parser);
    // The expression has taken all that could continue it, so a new line here ends it.
    if (!endsStatement(reader.next) && !reader.next.startsLine)
      throw reader.unexpected('an operator');
  }
}

/** The value of the last statement. */
export function parseFormula(parser: Parser): Node {
  const last = statements(parser);
  if (!last) throw parser.reader.unexpected('a value');
  if (last.kind !== 'unpacking') return parser.builder.node(last.token, last.item);
  throw parser.reader.fail(
    last.token,
    'this gives several values. End with the one that you want.',
  );
}

const isArray = (item: Item): boolean =>
  !someItem(item, (each) => typeof (each ?? '') === 'string' || isRecord(each));

/** The last value of each assigned name, unless that is no array, as an option's word is not. */
export function parseFormulas(parser: Parser): [name: string, value: Node][] {
  const last = statements(parser);
  if (last) refuseUnused(parser.reader, last);
  return [...(parser.scope.assigned?.values() ?? [])]
    .filter(({ item }) => isArray(item) && !parser.builder.ragged?.has(item))
    .map(({ target, item }) => [target.text, parser.builder.node(target, item)]);
}
