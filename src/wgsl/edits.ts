// Changes to the text of a module.
import { lineBreak } from '../user-shader/line-break.js';
import type { Span } from './syntax.js';

export interface Edit extends Pick<Span, 'start' | 'end'> {
  readonly text: string;
}

export const insertion = (at: number, text: string): Edit => ({ start: at, end: at, text });

/** The edit with the line breaks of what it replaces, so that later lines keep their numbers. */
export function withLineBreaks(code: string, { start, end, text }: Edit): Edit {
  return { start, end, text: text + (code.slice(start, end).match(lineBreak) ?? []).join('') };
}

/** They must not overlap. Those at one place go in the order given. */
export function applyEdits(code: string, edits: readonly Edit[]): string {
  let [result, at] = ['', 0];
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    result += code.slice(at, start) + text;
    at = end;
  }
  return result + code.slice(at);
}

/** `stem`, lengthened until no name in `code` can start with it. */
export function freshPrefix(code: string, stem: string): string {
  let prefix = stem;
  while (code.includes(prefix)) prefix = stem[0] + prefix;
  return prefix;
}
