// The options of `lanework eval`, and the parsers that only it needs.
import { InvalidArgumentError } from 'commander';
import { type CsvOptions, type Hint, isDelimiter } from '../io/text/options.js';
import { type AnyDType, anyDTypes } from '../tensor/dtype.js';

export const formats = [
  'npy',
  'npz',
  'csv',
  'tsv',
  'txt',
  'json',
  'arrow',
  'safetensors',
  'png',
  'ply',
] as const;
export type Format = (typeof formats)[number];

/** The dtype for each named binding. The key '' stands for every file. */
type DTypes = ReadonlyMap<string, AnyDType>;

export interface EvalFlags extends Pick<CsvOptions, Hint> {
  output?: string[];
  format?: Format;
  json?: boolean;
  explain?: boolean;
  backend: 'auto' | 'gpu' | 'cpu';
  threads?: number;
  engineFlags: boolean;
  tuning?: string;
  dtype?: DTypes;
  steps?: number;
  into?: string;
  alpha?: boolean;
  paletteIndices?: boolean;
  memory?: number;
  /** `true` takes the URL from the environment. */
  queue?: string | true;
  root?: string;
}

const maxIgnoredLines = 1e6;

export function addDType(text: string, earlier: DTypes | undefined): DTypes {
  const split = text.indexOf('=');
  const dtype = text.slice(split + 1) as AnyDType;
  if (!anyDTypes.includes(dtype))
    throw new InvalidArgumentError(`Use one of ${anyDTypes.join(', ')}.`);
  return new Map(earlier).set(text.slice(0, Math.max(split, 0)), dtype);
}

export function delimiter(text: string): string {
  const character = text === 'tab' || text === '\\t' ? '\t' : text === 'space' ? ' ' : text;
  if (isDelimiter(character)) return character;
  throw new InvalidArgumentError(
    'Give "tab", "space", or one character that cannot appear in a number.',
  );
}

export function encoding(text: string): string {
  try {
    return new TextDecoder(text).encoding;
  } catch {
    throw new InvalidArgumentError('Give a label such as utf-16le, windows-1251 or shift_jis.');
  }
}

export const addText = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function addLines(text: string, earlier: number[] = []): number[] {
  const lines = [...earlier];
  for (const part of text.split(',')) {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    const count = Number(last) - Number(first) + 1;
    if (!(Number(first) >= 1 && count >= 1 && lines.length + count <= maxIgnoredLines)) {
      throw new InvalidArgumentError('Give up to a million lines, counted from 1, such as 1-3,7.');
    }
    for (let i = 0; i < count; i++) lines.push(Number(first) + i);
  }
  return lines;
}

/** A reader's option as it is typed in a shell. */
export function spellAsFlag(option: string, value?: string | number | boolean): string {
  const flag = option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  if (typeof value === 'boolean') return value ? `--${flag}` : `--no-${flag}`;
  if (value === undefined) return `--${flag}`;
  return /^\w+$/.test(String(value)) ? `--${flag} ${value}` : `--${flag} '${value}'`;
}
