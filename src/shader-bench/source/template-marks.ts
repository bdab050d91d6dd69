// Finds the places in a template where something may be filled in.

export interface Mark {
  kind: 'directive' | 'placeholder' | 'name' | 'unclosed';
  start: number;
  end: number;
  /** A directive's logical line after the `#`, a placeholder's expression, or the name. */
  text: string;
}

const pattern = new RegExp(
  [
    String.raw`#(?<=^[ \t]*#)(?!\{)(?<directive>(?:\\[ \t]*\r?\n|.)*)`,
    String.raw`(?<opening>[$#]\{)`,
    String.raw`\{\{\s*(?<braced>[\p{XID_Continue}.]+)\s*\}\}`,
    String.raw`#(?<hashed>\p{XID_Continue}+)`,
    // A number is matched whole, so that its suffix is not taken for a name.
    String.raw`\d[\w.]*`,
    String.raw`(?<name>[_\p{XID_Start}]\p{XID_Continue}*)`,
  ].join('|'),
  'gmu',
);

/** Just past the brace that closes the one before `start`. */
function pastClosingBrace(code: string, start: number): number | undefined {
  for (let at = start, depth = 1; at < code.length; at++) {
    if (code[at] === '{') depth++;
    else if (code[at] === '}' && --depth === 0) return at + 1;
  }
  return undefined;
}

/** `code` has no comments. */
export function marksOf(code: string): Mark[] {
  const marks: Mark[] = [];
  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(code));) {
    const { directive, opening, braced, hashed, name } = match.groups!;
    const span = { start: match.index, end: pattern.lastIndex };
    if (directive !== undefined) {
      // It ends at its last token, since a comment after it may go on to later lines.
      const end = span.start + match[0].trimEnd().length;
      const text = directive.replace(/\\\s*\n/g, ' ').trim();
      marks.push({ kind: 'directive', ...span, end, text });
    } else if (opening) {
      const end = pastClosingBrace(code, span.end);
      if (end === undefined) return [...marks, { kind: 'unclosed', ...span, text: opening }];
      marks.push({ kind: 'placeholder', ...span, end, text: code.slice(span.end, end - 1).trim() });
      pattern.lastIndex = end;
    } else if (name) marks.push({ kind: 'name', ...span, text: name });
    else if (braced ?? hashed) marks.push({ kind: 'placeholder', ...span, text: braced ?? hashed });
  }
  return marks;
}
