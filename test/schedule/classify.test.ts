import { expect, test } from 'vitest';
import { classify } from '../../src/schedule/classify.js';

test.each([
  ['discrete', { vendor: 'nvidia', architecture: 'ampere' }],
  ['discrete', { vendor: 'amd', device: 'radeon-rx-6800', description: 'AMD Radeon RX 6800' }],
  ['integrated', { vendor: 'intel', architecture: 'gen-12lp' }],
  ['integrated', { vendor: 'apple', architecture: 'metal-3' }],
  ['software', { vendor: 'mesa', description: 'llvmpipe (LLVM 15)' }],
  ['software', { isFallbackAdapter: true }],
])('an adapter is %s: %j', (expected, info) => expect(classify(info)).toBe(expected));
