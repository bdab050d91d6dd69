// Edits of WGSL that keep each line at its number, so that messages point into the user's file.
import { applyEdits, withLineBreaks, type Edit } from '../../wgsl/edits.js';
import { tokenize } from '../../wgsl/tokens.js';
import { lineBreak } from '../../user-shader/line-break.js';

export type { Edit };

const notLineBreak = /[^\n\v\f\r\u0085\u2028\u2029]/g;

/** `edits` must not overlap, and their texts hold no line break. */
export function editInPlace(source: string, edits: readonly Edit[]): string {
  return applyEdits(
    source,
    edits.map((edit) => withLineBreaks(source, edit)),
  );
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
