import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { useChromium } from '../browser/support/browser.js';
import { expected, fixture } from './support.js';

const newPage = useChromium({ webgpu: false });

test('the readers and writers work in a browser', async () => {
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL('../../src/io/index.ts', import.meta.url))],
    bundle: true,
    platform: 'browser',
    globalName: 'io',
    write: false,
  });
  const page = await newPage();
  await page.addScriptTag({ content: outputFiles[0].text });

  const files = [fixture('grey16.png'), Buffer.from('Zeit;Gr\xf6\xdfe\r\n1;2,5\r\n', 'latin1')];
  const values = await page.evaluate(
    ([png, csv]) => {
      const { decodeCsv, decodePng, encodeNpz, encodePng, openNpz } = globalThis.io;
      const image = decodePng(encodePng(decodePng(Uint8Array.from(png))));
      const table = decodeCsv(Uint8Array.from(csv), { columns: 'größe' });
      const archive = openNpz(encodeNpz({ image, table }, { compress: true }));
      return archive.names.map((name) => Array.from(archive.get(name).data));
    },
    files.map((bytes) => [...bytes]),
  );
  expect(values).toEqual([new Map(expected('images')).get('grey16').values, [2.5]]);
});
