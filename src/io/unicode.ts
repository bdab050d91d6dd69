// The text of the formats whose syntax is ASCII: UTF-8 or UTF-16, with or without a byte-order mark.
import type { Content } from './content.js';

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

export const headText = (head: Uint8Array): string =>
  new TextDecoder(encodingOf(head)).decode(head, { stream: true });

export async function* textChunks({ head, stream }: Content): AsyncGenerator<string> {
  const decoder = new TextDecoder(encodingOf(head));
  // Browsers do not decode shared memory, hence the copy.
  for await (const chunk of stream.chunks()) yield decoder.decode(chunk.slice(), { stream: true });
  yield decoder.decode();
}
