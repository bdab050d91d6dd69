// Edits of WGSL that keep each line at its number, so that messages point into the user's file.
import { tokenize } from '../../counters/wgsl/tokens.js';
import { lineBreak } from '../../user-shader/declarations.js';

export interface Edit {
  start: number;
  end: number;
  /** It holds no line break. */
  text: string;
}

const notLineBreak = /[^\n\v\f\r\u0085\u2028\u2029]/g;

/** `edits` must not overlap. */
export function applyEdits(source: string, edits: readonly Edit[]): string {
  let [result, at] = ['', 0];
  for (const { start, end, text } of [...edits].sort((a, b) => a.start - b.start)) {
    const breaks = source.slice(start, end).match(lineBreak) ?? [];
    result += source.slice(at, start) + text + breaks.join('');
    at = end;
  }
  return result + source.slice(at);
}

/** The source with spaces in place of its comments. Offsets stay as they were. */
export function withoutComments(source: string): string {
  let [result, at] = ['', 0];
  for (const { start, end, text } of tokenize(source)) {
    result += source.slice(at, start).replace(notLineBreak, ' ') + text;
    at = end;
  }
  return result;
}

/** From 1. */
export const lineAt = (source: string, offset: number): number =>
  1 + (source.slice(0, offset).match(lineBreak)?.length ?? 0);
