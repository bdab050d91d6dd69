// Runs the files of test/kernels, unchanged, in Chromium against the built library.
import { expect, test } from 'vitest';
import { testsIn } from '../../scripts/runtimes/bundle.js';
import { testInChromium } from './support/in-page.js';

const names = await testInChromium(testsIn('kernels'));

test('the suite declares tests for both back ends', () => {
  for (const backend of ['cpu', 'gpu']) {
    expect(names.filter((name) => name.includes(` (${backend}, `)).length).toBeGreaterThan(20);
  }
});
