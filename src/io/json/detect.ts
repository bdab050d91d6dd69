// Tells JSON from a table that starts with a bracket, as `[mm],[s]` or a line of JSON metadata does.

const token =
  /\s*(?:([[{])|([\]}])|([,:])|"[^"\\\n]*(?:\\.[^"\\\n]*)*"|-?(?:\d[\d.eE+-]*|Infinity)|true|false|null|NaN)/y;
/** A token that the end of the text has cut short. */
const cutToken = /^\s*(?:"[^"\\\n]*(?:\\.[^"\\\n]*)*\\?|-?[A-Za-z]{0,8})$/;

export const opensLikeJson = (text: string): boolean => /^\s*[[{]/.test(text);

/** Whether `text` is one JSON list or object, or the start of one. */
export function startsAsJson(text: string): boolean {
  if (!opensLikeJson(text)) return false;
  let depth = 0;
  let followsValue = false;
  for (let at = 0; ; at = token.lastIndex) {
    token.lastIndex = at;
    const match = token.exec(text);
    if (!match) return cutToken.test(text.slice(at));
    const [, opens, closes, separates] = match;
    if (followsValue && !closes && !separates) return false;
    followsValue = !opens && !separates;
    depth += opens ? 1 : closes ? -1 : 0;
    if (depth === 0) return text.slice(token.lastIndex).trim() === '';
  }
}

/** Whether `text` is a JSON value that stands for an array with no axes. */
export const isJsonScalar = (text: string): boolean =>
  /^(-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false|"(NaN|-?Infinity)")$/.test(text.trim());
