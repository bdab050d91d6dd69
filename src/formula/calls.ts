// Calls, of the operations and of bound functions.
import { LaneworkError } from '../errors.js';
import { isRecord, unknownOption } from '../expr/arguments.js';
import { isNode } from '../expr/node.js';
import { suggest } from '../expr/suggest.js';
import { withPlainNumbers } from '../operations/float-literals.js';
import { functions } from '../operations/index.js';
import { anyDTypes, dtypeOf, type AnyDType } from '../tensor/dtype.js';
import type { Item } from './item.js';
import type { Parsing } from './parsing.js';
import type { Reader } from './reader.js';
import type { BoundFunction } from './scope.js';
import { ourFunction, ourKeyword } from './spellings.js';
import type { Token } from './tokens.js';

/** Passes `name=`, if the next argument starts so, and gives the name. */
function keywordOf(reader: Reader): string | undefined {
  const { kind, text } = reader.next;
  if (kind !== 'name' || reader.tokens[reader.position + 1].text !== '=') return undefined;
  reader.position += 2;
  return text;
}

/** Passes the name of a dtype, as in `dtype=int32`, unless a variable has that name. */
function bareDType({ reader, scope }: Parsing): string | undefined {
  const { text } = reader.next;
  if (!anyDTypes.includes(text as AnyDType) || scope.hasValue(text)) return undefined;
  reader.position++;
  return text;
}

/** The call of the operation that `token` names, from just past its bracket. */
export function callOperation(parsing: Parsing, token: Token, receiver: Item[]): Item {
  const { reader, builder, scope } = parsing;
  const written = token.text;
  const name = ourFunction(written);
  const declaration = functions.get(name);
  if (!declaration) {
    const hint = scope.boundFunction(written)
      ? ` A bound function is no method. Write ${written}(x, ...).`
      : suggest(written, [...functions.keys(), ...scope.boundNames(true)]);
    throw reader.fail(token, `unknown function ${written}.${hint}`);
  }
  const { operands, inFormula = operands, options = [], variadic, keywordsFrom } = declaration;
  const parameters = [...(receiver.length > 0 ? operands : inFormula), ...options];
  const given = new Map(receiver.map((item) => [parameters[0], item]));
  const rest: Item[] = [];
  let hasKeywords = false;
  for (let isFirst = true; reader.hasItem(')', isFirst); isFirst = false) {
    const start = reader.next;
    const keyword = keywordOf(reader);
    let parameter = parameters[given.size];
    if (keyword) {
      hasKeywords = true;
      parameter = parameters.includes(keyword) ? keyword : ourKeyword(keyword);
      if (name === 'atan2' && parameter === 'x') {
        throw reader.fail(start, 'atan2 takes the vertical coordinate first. Write atan2(y, x).');
      }
      if (!parameters.includes(parameter) || parameter === variadic) {
        throw reader.fail(
          start,
          unknownOption(
            written,
            keyword,
            options.filter((option) => option !== variadic),
          ),
        );
      }
    } else if (hasKeywords || parameter === undefined) {
      throw reader.fail(start, `${written} takes (${parameters.join(', ')}), keywords last.`);
    } else if (parameter === keywordsFrom) {
      throw reader.fail(
        start,
        `${written} takes ${parameter} by keyword only. Write ${parameter}=.`,
      );
    }
    if (given.has(parameter)) throw reader.fail(start, `${parameter} is given twice.`);
    const item = (parameter === 'dtype' && bareDType(parsing)) || parsing.expression();
    if (parameter === variadic) rest.push(item);
    else given.set(parameter, item);
  }
  const missing = operands.find((parameter) => !given.has(parameter));
  if (missing) throw reader.fail(token, `${written}(${parameters.join(', ')}) needs ${missing}.`);
  if (variadic) given.set(variadic, rest);
  const args = operands.map((parameter) => given.get(parameter)!);
  return builder.apply(token, name, args, Object.fromEntries(given));
}

/** An item as a bound function gets it. Each list is a copy, which the function may change. */
function argumentOf(parsing: Parsing, token: Token, item: Item): unknown {
  if (Array.isArray(item)) return item.map((inner) => argumentOf(parsing, token, inner));
  const plain = withPlainNumbers(item);
  if (!isNode(plain) && !dtypeOf(plain)) return plain;
  return parsing.scope.host.toExpr(parsing.builder.node(token, item));
}

/** The call of a bound function, from just past its bracket. */
export function callBound(parsing: Parsing, token: Token, bound: BoundFunction): Item {
  const { reader, builder, scope } = parsing;
  const name = token.text;
  const items: Item[] = [];
  const args: unknown[] = [];
  const keywords = new Map<string, unknown>();
  while (reader.hasItem(')', items.length === 0)) {
    const start = reader.next;
    const keyword = keywordOf(reader);
    if (keyword ? keywords.has(keyword) : keywords.size > 0)
      throw reader.fail(start, keyword ? `${keyword} is given twice.` : 'keywords go last.');
    const item = parsing.expression();
    items.push(item);
    const value = argumentOf(parsing, start, item);
    if (keyword) keywords.set(keyword, value);
    else args.push(value);
  }
  if (keywords.size > 0) args.push(Object.fromEntries(keywords));

  let result: Item;
  try {
    result = scope.host.toItem(bound(...args));
  } catch (error) {
    if (!(error instanceof LaneworkError)) throw error;
    const prefix = error.message.startsWith(`${name}:`) ? '' : `in ${name}: `;
    throw reader.fail(token, prefix + error.message, error.code, error);
  }
  if (isNode(result)) builder.trace(result, [result, ...items]);
  else if (Array.isArray(result) || isRecord(result)) (builder.results ??= new Set()).add(result);
  else if (typeof result !== 'number' && typeof result !== 'boolean' && !dtypeOf(result)) {
    const kind = Object.prototype.toString.call(result).slice(8, -1).toLowerCase();
    throw reader.fail(token, `${name} must give an array, a list or a record, not ${kind}.`);
  }
  return result;
}
