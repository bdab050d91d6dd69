// Runs each ```ts sample. Where a line ends in a comment that is a value, the line must give it.
import { readdirSync, readFileSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import * as core from 'lanework';
import * as bench from 'lanework/bench';
import * as io from 'lanework/io';
import { expect, test } from 'vitest';
import { onEachBackend } from './support/contexts.js';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const modules = { lanework: core, 'lanework/io': io, 'lanework/bench': bench };
const AsyncFunction = (async () => {}).constructor;

const claim = /^(await .*); \/\/ (?:\w+Array )?(\[[-\d., ]*\]|-?[\d.]+|'\w+')$/gm;

function runnable(sample) {
  const script = sample
    .replace(/^import (\{[^}]*\}) from ('.*');$/gm, 'const $1 = modules[$2];')
    .replace(claim, 'check($1, $2);');
  const { code } = transformSync(script, { loader: 'ts', target: 'node20' });
  return new AsyncFunction('cx', 'modules', 'check', 'console', `{${code}}`);
}

const check = (actual, expected) =>
  expect(ArrayBuffer.isView(actual) ? [...actual] : actual).toEqual(expected);

onEachBackend('samples', (get, backend) => {
  for (const page of pages) {
    [...readFileSync(page, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].forEach(([, sample], i) => {
      const run = () => runnable(sample)(get(), modules, check, { log() {} });
      test(`${page}, sample ${i + 1}`, async () => {
        const outcome = await run().then(
          () => 'ran',
          (error) => error,
        );
        const needsCpu =
          backend === 'gpu' && outcome.code === 'dtype' && outcome.message.includes('no float64');
        if (!needsCpu) expect(outcome).toBe('ran');
      });
    });
  }
});

test.each(pages)('%s links only to files that exist', (page) => {
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(
    ([, path]) => path,
  );
  expect(links.filter((path) => !existsSync(join(dirname(page), path)))).toEqual([]);
});
