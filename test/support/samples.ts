import { transformSync } from 'esbuild';
import * as core from 'lanework';
import * as bench from 'lanework/bench';
import * as io from 'lanework/io';
import * as linalg from 'lanework/linalg';
import * as signal from 'lanework/signal';
import { expect } from 'vitest';

const modules = {
  lanework: core,
  'lanework/signal': signal,
  'lanework/linalg': linalg,
  'lanework/io': io,
  'lanework/bench': bench,
};
const AsyncFunction = (async () => {}).constructor;

const claim =
  /^(?!const |let |\s)(.*); \/\/ (?:\w+Array )?(\[(?:[-\d.,[\] ]|true|false|null|NaN|Infinity)*\]|-?[\d.]+|'\w+')$/gm;

/**
 * Runs a code sample. Where a line ends in a comment that is a value, the line must give it.
 * Gives the number of such lines.
 */
export async function runSample(sample, cx) {
  const script = sample
    .replace(/^import (\{[^}]*\}) from ('.*');$/gm, 'const $1 = modules[$2];')
    .replace(claim, 'check($1, $2);');
  const { code } = transformSync(script, { loader: 'ts', target: 'node20' });
  let claims = 0;
  const check = (actual, expected) => {
    expect(ArrayBuffer.isView(actual) ? [...actual] : actual).toEqual(expected);
    claims++;
  };
  const run = new AsyncFunction('cx', 'modules', 'check', 'console', `{${code}}`);
  await run(cx, modules, check, { log: (value) => value });
  return claims;
}
