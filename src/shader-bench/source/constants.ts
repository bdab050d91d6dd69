// Sets what a pipeline cannot: a `const`, or a side in `@workgroup_size`. The WGSL must compile.
import { tokenize, type Token } from '../../wgsl/tokens.js';
import { LaneworkError } from '../../errors.js';
import { holds } from '../../tensor/dtype.js';
import type { Constants } from '../../user-shader/constants.js';
import { constDeclarations, type ConstDeclaration } from './const-declarations.js';
import { ConstTypes, type ConstType, type ScalarType } from './const-types.js';
import { editInPlace, type Edit } from './text.js';
import { sideNames } from '../side-names.js';

const largestHalf = 65504;

const asFloat = (value: number): string => String(value).replace(/^-?\d+$/, '$&.0');

/** For each type: what a message calls it, and its literal for a value that fits. */
const literals: Record<ScalarType, [string, (value: number) => string | false]> = {
  int: ['an integer', (value) => Number.isSafeInteger(value) && `${value}`],
  float: ['a number', asFloat],
  // The least i32 has no literal.
  i32: ['i32', (value) => holds('int32', value) && `i32(${value})`],
  u32: ['u32', (value) => holds('uint32', value) && `${value}u`],
  f32: ['f32', (value) => Number.isFinite(Math.fround(value)) && `${asFloat(value)}f`],
  f16: ['f16', (value) => Math.abs(value) <= largestHalf && `${asFloat(value)}h`],
  bool: ['bool', (value) => holds('bool', value) && `${value !== 0}`],
};

/** The consts and sides that can be set. A const in a function yields its name to the module's. */
function settable(tokens: Token[], all: ConstDeclaration[]) {
  const overrides = tokens.filter((_, at) => tokens[at - 1]?.text === 'override');
  const atModuleScope = new Set([
    ...overrides.map(({ text }) => text),
    ...all.filter(({ scope }) => !scope).map(({ name }) => name),
  ]);
  const isDeclared = (side: string): boolean =>
    atModuleScope.has(side) || all.some(({ name }) => name === side);
  return {
    consts: all.filter(({ name, scope }) => !scope || !atModuleScope.has(name)),
    sides: sideNames.filter((side) => !isDeclared(side)),
  };
}

/** The names that {@link withConstants} can set. */
export function rewritable(wgsl: string): string[] {
  const tokens = tokenize(wgsl);
  const { consts, sides } = settable(tokens, constDeclarations(tokens));
  return [...new Set(consts.map(({ name }) => name)), ...sides];
}

function constEdit(
  label: string,
  { name, line, initialiser }: ConstDeclaration,
  { scalar, rank }: ConstType,
  value: number | boolean,
): Edit {
  const refuse = (problem: string): never => {
    throw new LaneworkError('dtype', `${label}:${line}: the const ${name} ${problem}.`);
  };
  if (rank > 0) refuse('is not a scalar. Build it from scalar consts, and set those');
  if (!scalar) return refuse(`needs its type written out, as in "const ${name}: u32"`);
  const [wanted, literal] = literals[scalar];
  const number = typeof value === 'boolean' ? Number(value) : value;
  const text =
    (Number.isFinite(number) && literal(number)) ||
    refuse(`takes ${wanted}, and ${String(value)} is not one`);
  return { start: initialiser[0].start, end: initialiser.at(-1)!.end, text };
}

/** The sides of the `@workgroup_size` whose name is at `at`. */
function sidesAt(tokens: Token[], at: number): Token[][] {
  const sides: Token[][] = [[]];
  for (let next = at + 2, depth = 0; depth > 0 || tokens[next].text !== ')'; next++) {
    const { kind, text } = tokens[next];
    if (text === '(' || kind === 'template-start') depth++;
    else if (text === ')' || kind === 'template-end') depth--;
    if (depth === 0 && text === ',') sides.push([]);
    else sides.at(-1)!.push(tokens[next]);
  }
  return sides.filter((side) => side.length > 0);
}

/** `wanted` has a gap for each side that stays. */
function sideEdits(written: Token[][], wanted: (number | undefined)[]): Edit[] {
  const replaced = written.flatMap((side, axis) =>
    wanted[axis] ? { start: side[0].start, end: side.at(-1)!.end, text: `${wanted[axis]}` } : [],
  );
  const added = wanted.slice(written.length, wanted.findLastIndex(Boolean) + 1);
  const { end } = written.at(-1)!.at(-1)!;
  return [...replaced, { start: end, end, text: added.map((side = 1) => `, ${side}`).join('') }];
}

function checkSide(label: string, name: string, value: number | boolean): number {
  if (typeof value === 'number' && value >= 1 && holds('int32', value)) return value;
  throw new LaneworkError(
    'dtype',
    `${label}: ${name} takes a whole number from 1 to 2^31 - 1, and ${String(value)} is not one.`,
  );
}

/** Each const keeps its type, and each line its number. Names not `rewritable` are ignored. */
export function withConstants(
  label: string,
  wgsl: string,
  entryPoints: readonly string[],
  values: Constants,
): string {
  const tokens = tokenize(wgsl);
  const declarations = constDeclarations(tokens);
  const { consts, sides } = settable(tokens, declarations);
  const types = new ConstTypes(tokens, declarations);
  const edits = consts
    .filter(({ name }) => Object.hasOwn(values, name))
    .map((one) => constEdit(label, one, types.of(one), values[one.name]));

  const wanted = sideNames.map((name) =>
    sides.includes(name) && Object.hasOwn(values, name)
      ? checkSide(label, name, values[name])
      : undefined,
  );
  let attribute = 0;
  for (const [at, { text }] of tokens.entries()) {
    if (text === 'workgroup_size' && tokens[at - 1].text === '@') attribute = at;
    if (text !== 'fn') continue;
    if (attribute && entryPoints.includes(tokens[at + 1].text)) {
      edits.push(...sideEdits(sidesAt(tokens, attribute), wanted));
    }
    attribute = 0;
  }
  return editInPlace(wgsl, edits);
}
