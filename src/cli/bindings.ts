// What `name=value` on the command line means.
import { existsSync } from 'node:fs';
import { UsageError } from './exit.js';

export interface FileBinding {
  /** `-` is standard input. */
  path: string;
  /** A column, or an archive's member. */
  part?: string;
  /** Set where `path` is a glob: the files that it matches, in the order in which they are stacked. */
  matches?: readonly string[];
}

/** A string is a complex number, or a whole one written as a float, such as 2.0. A formula reads it. */
export type Binding = number | string | boolean | FileBinding;

const words = new Map<string, number | boolean>([
  ['nan', NaN],
  ['inf', Infinity],
  ['+inf', Infinity],
  ['-inf', -Infinity],
  ['true', true],
  ['false', false],
]);

const UNSIGNED = String.raw`(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?`;
const REAL = new RegExp(`^[-+]?${UNSIGNED}$`, 'i');
const COMPLEX = new RegExp(`^[-+]?(${UNSIGNED}[-+])?${UNSIGNED}j$`, 'i');

/** A path and a name may each hold colons, so the longest path that exists wins. */
function splitPart(value: string): FileBinding {
  const at = (colon: number): FileBinding => ({
    path: value.slice(0, colon),
    part: value.slice(colon + 1),
  });
  if (value.startsWith('-:')) return at(1);
  if (existsSync(value)) return { path: value };
  const colons = [...value.matchAll(/(?<!^[A-Za-z]):|:(?![\\/])/g)].map(({ index }) => index);
  const found = colons.map(at).findLast(({ path }) => existsSync(path));
  return found ?? (colons.length > 0 ? at(colons.at(-1)!) : { path: value });
}

function parseValue(name: string, value: string): Binding {
  if (REAL.test(value)) {
    const number = Number(value);
    return /[.e]/i.test(value) && Number.isInteger(number) ? value : number;
  }
  if (COMPLEX.test(value) && !existsSync(value)) return value;
  const word = words.get(value.toLowerCase());
  if (word !== undefined) return word;
  if (/^[-+]?\d[\d.]*,[\d.,]+$/.test(value) && !existsSync(value)) {
    throw new UsageError(
      `${name}=${value} is neither a number nor a file. Write a number as 1234.5, and a list in the formula, as [1, 2].`,
    );
  }
  const file = splitPart(value);
  if (file.path === '' || file.part === '') {
    throw new UsageError(`${name}=${value} is incomplete. Give a file, file:name, a number or -.`);
  }
  return file;
}

export function parseBindings(words: readonly string[]): Map<string, Binding> {
  const bindings = new Map<string, Binding>();
  for (const word of words) {
    const [, name, value] = /^([\p{L}_$][\p{L}\p{N}_$]*)=(.*)$/su.exec(word) ?? [];
    if (name === undefined) {
      throw new UsageError(
        `"${word}" is not a binding such as x=data.npy. If it is part of the formula, put the whole formula in quotes.`,
      );
    }
    if (bindings.has(name)) throw new UsageError(`${name} is bound twice.`);
    bindings.set(name, parseValue(name, value));
  }
  return bindings;
}
