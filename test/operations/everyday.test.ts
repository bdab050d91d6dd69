import { expect, test } from 'vitest';
import { methods } from '../../src/operations/index.js';
import complex from '../fixtures/numpy/complex.json';
import everyday from '../fixtures/numpy/everyday.json';
import { testRecorded } from './recorded-calls.js';
import { operationNames } from './recorded.js';

test('every operation has a recorded NumPy result, but for the random ones', () => {
  const recorded = [...everyday.calls, ...complex.calls].map(({ name }) => name);
  const others = Object.keys(methods).filter(
    (name) => ![...recorded, ...operationNames].includes(name),
  );
  // The first is recorded in formulas.
  expect(others).toEqual(['arange', 'uniform', 'normal', 'integers', 'permutation']);
});

testRecorded('everyday operations against NumPy', everyday);
testRecorded('complex arrays against NumPy', complex);
