// JSON text to values, by the engine's parser, within a bound on memory.
import { LaneworkError, messageOf } from '../../errors.js';
import type { Content } from '../content.js';
import { formatError, type Input, showBytes } from '../input.js';
import type { OpenInput } from '../open-options.js';
import { textChunks } from '../unicode.js';
import { checkMemory } from '../whole.js';

const reason = { what: 'JSON' };
/** What each adds to the peak, the result included, as measured on V8. */
const bytesPer = { character: 3, value: 40, list: 112, object: 176 };
/** Past about this the engine's heap runs out, which ends the process with no error to catch. */
const maxParseBytes = 2 ** 31;
const maxLength = 500_000_000;

function countOf(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

function admit(input: OpenInput, length: number, needed: number): void {
  checkMemory(input, reason, needed, 'at least');
  if (length <= maxLength && needed <= maxParseBytes) return;
  throw new LaneworkError(
    'limit',
    `${input.name}: parsing this JSON needs at least ${showBytes(needed)}, which is more than JavaScript can do at once. Save it as .npy or CSV.`,
  );
}

export async function readJsonText(input: OpenInput, content: Content): Promise<string> {
  if (content.file) admit(input, content.size, content.size * bytesPer.character);
  const chunks: string[] = [];
  let [length, needed] = [0, 0];
  for await (const chunk of textChunks(content)) {
    chunks.push(chunk);
    length += chunk.length;
    needed +=
      chunk.length * bytesPer.character +
      countOf(chunk, ',') * bytesPer.value +
      countOf(chunk, '[') * bytesPer.list +
      countOf(chunk, '{') * bytesPer.object;
    admit(input, length, needed);
  }
  return chunks.join('');
}

/** Python writes NaN and Infinity bare, which JSON does not allow. They become strings. */
function quoteBareWords(text: string): string {
  if (!/[[,:]\s*(NaN|-?Infinity)/.test(text)) return text;
  let isQuoted = false;
  return text.replace(/\\.|"|NaN|-?Infinity/g, (found) => {
    if (found === '"') isQuoted = !isQuoted;
    return isQuoted || found.length < 3 ? found : `"${found}"`;
  });
}

function syntaxError(input: Input, text: string, error: unknown): LaneworkError {
  const message = messageOf(error);
  const position = /at position (\d+)/.exec(message)?.[1];
  const at = position === undefined ? undefined : Number(position);
  const end = text.trimEnd().length;
  if (/end of (JSON|data)|EOF/i.test(message) || (at !== undefined && at >= end)) {
    return formatError(input, 'the JSON is truncated: it ends before its last bracket.', error);
  }
  const line = at === undefined ? '' : ` on line ${countOf(text.slice(0, at), '\n') + 1}`;
  const detail = /after JSON/.test(message)
    ? 'more follows the first value. For JSON Lines, put the lines in one list, with commas'
    : message
        .replace(/ in JSON at position.*| is not valid JSON/s, '')
        .replace(/[\s\p{Cc}]+/gu, ' ');
  return formatError(input, `this is not valid JSON${line}: ${detail}.`, error);
}

export function parseJson(input: Input, given: string): unknown {
  const text = quoteBareWords(given);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw syntaxError(input, text, error);
  }
}
