// Reads the results that test/fixtures/numpy/record.py recorded.
import recorded from '../fixtures/numpy/recorded.json';
import { plain } from '../oracle/plain.js';

function decode({ dtype, shape, data }) {
  const values = data.split(' ').map((word) => Number(word.replace('inf', 'Infinity')));
  return plain(dtype, values, shape);
}

export const inputs = Object.fromEntries(
  recorded.inputs.map((input) => [input.name, decode(input)]),
);

function resolve(value) {
  if (typeof value === 'string' && value.startsWith('$')) return inputs[value.slice(1)];
  if (Array.isArray(value)) return value.map(resolve);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, resolve(each)]));
}

export const calls = recorded.calls.map((call) => ({
  ...call,
  args: resolve(call.args),
  result: decode(call.result),
}));

export const formulas = recorded.formulas.map(({ text, result }) => ({
  text,
  result: decode(result),
}));

export const operationNames = [...new Set(calls.map((call) => call.name))];
