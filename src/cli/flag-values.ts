// Parsers for the values of flags: numbers, lists, and NAME=VALUE.
import { InvalidArgumentError } from 'commander';

export type Named<T> = Record<string, T>;

export function reject(problem: string): never {
  throw new InvalidArgumentError(problem);
}

export const countPattern = /^(\d[\d_]*|\d+(\.\d+)?e\d+|\d+(\^|\*\*)\d+)$/i;

/** Written as 1000000, 1_000_000, 1e6 or 2^20. */
export const wholeNumber =
  (min: number) =>
  (text: string): number => {
    const [base, power = '1'] = text.replaceAll('_', '').split(/\^|\*\*/);
    const value = countPattern.test(text) ? Number(base) ** Number(power) : NaN;
    if (Number.isSafeInteger(value) && value >= min) return value;
    return reject(`"${text}" is not a whole number of at least ${min}, such as 8, 1e6 or 2^20.`);
  };

export const count = wholeNumber(1);

/** 512MB or 1.5GB in powers of 1000, 512MiB in powers of 1024, or bytes. */
export function byteSize(text: string): number {
  const [, amount, prefix = '', binary] = /^(\d+\.?\d*)\s*(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  const power = prefix === '' ? 0 : 'kmgt'.indexOf(prefix.toLowerCase()) + 1;
  const bytes = Math.floor(Number(amount) * (binary ? 1024 : 1000) ** power);
  // A bare 256 is far more likely to mean megabytes than bytes.
  if (bytes >= (/[a-z]$/i.test(text) ? 1 : 1e5)) return bytes;
  return reject('Give a size with its unit, such as 256MB, 1.5GB or 512MiB.');
}

/** One to three counts: 1920x1080 or 1920,1080. */
export function dimensions(text: string): number[] {
  if (/^\d{1,3}(,\d{3})+$/.test(text) && /,0/.test(text)) {
    reject(`Commas separate axes. Write ${text.replaceAll(',', '')} for one number.`);
  }
  const parts = text.split(/[x,]/i).map((part) => count(part.trim()));
  return parts.length <= 3 ? parts : reject('There are at most three axes.');
}

export function number(text: string): number {
  // WGSL's suffixes are accepted, so that a value can be pasted from the shader.
  const digits = text.trim().replace(/^0x/i.test(text.trim()) ? /[iu]$/ : /[iufh]$/, '');
  const value = digits === '' ? NaN : Number(digits);
  return Number.isFinite(value) ? value : reject(`"${text}" is not a number.`);
}

export function nonNegative(text: string): number {
  const value = number(text);
  return value >= 0 ? value : reject('It must not be negative.');
}

export const percentage = (text: string): number => nonNegative(text.replace(/%$/, ''));

export function constant(text: string): number | boolean {
  return /^\s*(true|false)\s*$/.test(text) ? text.includes('true') : number(text);
}

export const listOf =
  <T>(parse: (text: string) => T) =>
  (text: string): T[] =>
    text.split(',').map((part) => parse(part.trim()));

/** A number, numbers with commas between them, or JSON for anything deeper. */
export function uniform(text: string): unknown {
  if (!/^\s*[[{]/.test(text)) return listOf(number)(text);
  try {
    return JSON.parse(text);
  } catch {
    return reject('It is not valid JSON.');
  }
}

export const lengthOrFile = (text: string): number | string =>
  countPattern.test(text) ? count(text) : text;

/** For a flag that is repeated, each time as NAME=VALUE. */
export const named =
  <T>(parse: (text: string, name: string) => T) =>
  (text: string, earlier: Named<T> = {}): Named<T> => {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? reject('Write NAME=VALUE.');
    if (Object.hasOwn(earlier, name)) reject(`${name} is given twice.`);
    return { ...earlier, [name]: parse(value, name) };
  };
