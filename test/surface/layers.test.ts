import { readFileSync } from 'node:fs';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

async function rulesBrokenBy(line, filePath) {
  const text = `${line}\n${readFileSync(filePath, 'utf8')}`;
  const [{ messages }] = await eslint.lintText(text, { filePath });
  return messages.map(({ ruleId }) => ruleId);
}

test.each([
  ['src/user-shader/launch.ts', "export type { Expr } from '../api/expr.js';"],
  ['src/schedule/side.ts', "export type { Storage } from '../runtime/storage.js';"],
  ['src/gpu/device.ts', "export const heap = import('../../cpu-fallback/heap.js');"],
])('the linter refuses an import against the layers in %s: %s', async (file, line) => {
  expect(await rulesBrokenBy(line, file)).toContain('import-x/no-restricted-paths');
});

test('the linter refuses a cycle that is made of types alone', async () => {
  const line = "import type { Context } from './context.js';";
  expect(await rulesBrokenBy(line, 'src/api/lazy.ts')).toContain('import-x/no-cycle');
});
