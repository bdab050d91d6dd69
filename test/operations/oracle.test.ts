// The plain evaluator judges the random tests, so it is itself held to NumPy.
import { expect, test } from 'vitest';
import { describeCall } from '../oracle/calls.js';
import { expectData, expectType } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { philox } from '../oracle/philox.js';
import { calls, operationNames } from './recorded.js';

test('every operation of the plain evaluator has a recorded NumPy result', () => {
  expect(operationNames.toSorted()).toEqual(Object.keys(oracle).sort());
});

test.each(operationNames)('the plain %s agrees with NumPy', (operation) => {
  for (const { name, args, exact, result } of calls.filter((call) => call.name === operation)) {
    const actual = oracle[name](...args);
    expectType(actual, result, describeCall(name, args));
    expectData(actual.data, result, { ulps: exact ? 0 : 4 }, describeCall(name, args));
  }
});

// The known answers published with Random123 (D. E. Shaw Research): counter, key, output.
test.each([
  ['0 0 0 0', '0 0', '6627e8d5 e169c58d bc57ac4c 9b00dbd8'],
  [
    'ffffffff ffffffff ffffffff ffffffff',
    'ffffffff ffffffff',
    '408f276d 41c83b0e a20bc7c6 6d5451fd',
  ],
  [
    '243f6a88 85a308d3 13198a2e 03707344',
    'a4093822 299f31d0',
    'd16cfe09 94fdcceb 5001e420 24126ea1',
  ],
])('the plain Philox gives the published output for counter %s', (counter, key, output) => {
  const words = (text) => text.split(' ').map((word) => parseInt(word, 16));
  expect(philox(words(counter), words(key))).toEqual(words(output));
});
