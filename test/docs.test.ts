// Runs each ```ts sample. Where a line ends in a comment that is a value, the line must give it.
import { readdirSync, readFileSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { onEachBackend } from './support/contexts.js';
import { runSample } from './support/samples.js';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

onEachBackend('samples', (get, backend) => {
  for (const page of pages) {
    [...readFileSync(page, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].forEach(([, sample], i) => {
      const run = () => runSample(sample, get());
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
