// Checks of JSON that came from the queue.
import { JobError } from '../exit.js';

export type Check = (value: unknown) => boolean;

export const isText: Check = (value) => typeof value === 'string';
export const isBoolean: Check = (value) => typeof value === 'boolean';
export const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;

export const matching =
  (pattern: RegExp): Check =>
  (value) =>
    typeof value === 'string' && pattern.test(value);

export const oneOf =
  (values: readonly unknown[]): Check =>
  (value) =>
    values.includes(value);

export const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);

export const either =
  (...checks: Check[]): Check =>
  (value) =>
    checks.some((check) => check(value));

export const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);

export const pairOf =
  (first: Check, second: Check): Check =>
  (value) =>
    Array.isArray(value) && value.length === 2 && first(value[0]) && second(value[1]);

/** A field that is not known is wrong too: to ignore it could change the answer. */
function wrongField(value: unknown, fields: Record<string, Check>): string | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return 'form';
  const record = value as Record<string, unknown>;
  return (
    Object.keys(record).find((name) => !Object.hasOwn(fields, name)) ??
    Object.keys(fields).find((name) => !fields[name](record[name]))
  );
}

export const recordOf =
  (fields: Record<string, Check>): Check =>
  (value) =>
    wrongField(value, fields) === undefined;

export const malformed = (what: string, part: string): JobError =>
  new JobError(`${what} is malformed, in its ${part}.`);

export function checked<T>(what: string, value: unknown, fields: Record<keyof T, Check>): T {
  const wrong = wrongField(value, fields);
  if (wrong !== undefined) throw malformed(what, wrong);
  return value as T;
}
