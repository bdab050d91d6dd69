import { applyEdits, freshPrefix } from './edits.js';
import { tokenize } from './tokens.js';

/**
 * Renames each variable that has the name of one of these functions, as in
 * `let arrayLength = arrayLength(&x)`, so that code which is added after it can still call them.
 */
export function unshadow(code: string, functions: readonly string[]): string {
  const prefix = freshPrefix(code, 'own_');
  let isInStruct = false;
  const edits = tokenize(code).flatMap((token, at, tokens) => {
    const { text } = token;
    if (text === 'struct' || text === '}') isInStruct = text === 'struct';
    const isVariable = !isInStruct && tokens[at - 1]?.text !== '.' && tokens[at + 1]?.text !== '(';
    return isVariable && functions.includes(text) ? { ...token, text: prefix + text } : [];
  });
  return applyEdits(code, edits);
}
