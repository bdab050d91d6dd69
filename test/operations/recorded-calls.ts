// Runs the calls and formulas that a script in test/fixtures/numpy recorded, on each back end.
import { expect, test } from 'vitest';
import { asFormula, Spelt } from '../oracle/calls.js';
import { show, ulpOf } from '../oracle/compare.js';
import { arrayTypes, sizeOf } from '../oracle/plain.js';
import { onEachBackend } from '../support/contexts.js';

const partOf = (dtype) => ({ complex64: 'float32', complex128: 'float64' })[dtype] ?? dtype;
const isDouble = (value) => /float64|complex128/.test(JSON.stringify(value));

const numbersOf = ({ dtype, shape, data }) =>
  arrayTypes[partOf(dtype)].from(sizeOf(shape) ? data.split(' ') : [], (word) =>
    Number(word.replace('inf', 'Infinity')),
  );

/**
 * `error` is in units of the last place: of the largest finite result, or if it is negative, of each
 * element's own magnitude. On the GPU, what is not exact has the bound of docs/numerics.md.
 */
function expectNumbers(actual, expected, error, backend, label) {
  const [wanted, part] = [numbersOf(expected), partOf(expected.dtype)];
  expect(actual.constructor, label).toBe(wanted.constructor);
  expect(actual.length, label).toBe(wanted.length);
  const sizes = Array.from(wanted, (x) => (Number.isFinite(x) ? Math.abs(x) : 0));
  const largest = Math.max(...sizes);
  const wrong = sizes.findIndex((own, i) => {
    if (actual[i] === wanted[i] || Object.is(actual[i], wanted[i])) return false;
    if (!part.startsWith('float')) return true;
    const size = error > 0 ? largest : Math.max(own, part === expected.dtype ? 0 : sizes[i ^ 1]);
    const allowed = Math.abs(error) * ulpOf(size, part);
    // The GPU may flush a subnormal result to zero.
    const onGpu = Math.max(allowed, error < 0 ? 1e-5 * size : 0, 2 ** -126);
    return !(Math.abs(actual[i] - wanted[i]) <= (backend === 'gpu' ? onGpu : allowed));
  });
  expect(wrong, `${label}: ${show(actual[wrong])} is not ${show(wanted[wrong])}`).toBe(-1);
}

function mapNames(value, replace) {
  if (typeof value === 'string' && value.startsWith('$')) return replace(value.slice(1));
  if (Array.isArray(value)) return value.map((each) => mapNames(each, replace));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, x]) => [key, mapNames(x, replace)]));
}

const snake = (text) => text.replace(/(?<=[a-z])[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** The call in a formula, as NumPy spells it. */
function textOf({ name, args }) {
  const spelt = mapNames(args, (input) => new Spelt(input));
  const ordered = name === 'smoothstep' ? [...spelt.slice(1), spelt[0]] : spelt;
  return asFormula(name, ordered).replace(/\w+(?=[(=])/g, snake);
}

/** `functions` are those of an entry, which the calls are then of. */
export function testRecorded(title, { inputs, calls, formulas }, functions = {}) {
  const doubles = inputs.filter(({ dtype }) => isDouble(dtype)).map(({ name }) => name);
  const inFormulas = Object.fromEntries(Object.entries(functions).map(([k, f]) => [snake(k), f]));

  onEachBackend(title, (get, backend) => {
    const runsHere = (text) =>
      backend === 'cpu' || !(isDouble(text) || text.match(/\w+/g).some((x) => doubles.includes(x)));
    let tensors;
    const bindings = () =>
      (tensors ??= Object.fromEntries(
        inputs
          .filter(({ name }) => runsHere(name))
          .map((input) => [input.name, get().tensor(numbersOf(input), input.shape, input.dtype)]),
      ));

    async function expectResults(given, { result, results = [result], error }, label) {
      const expressions = result ? [given] : Object.values(given);
      expect(expressions, label).toHaveLength(results.length);
      const arrays = await get().read(expressions);
      results.forEach((expected, i) => {
        const { dtype, shape } = expressions[i];
        const known = shape.map((length, axis) => length ?? expected.shape[axis]);
        expect({ dtype, shape: known }, label).toEqual({
          dtype: expected.dtype,
          shape: expected.shape,
        });
        expectNumbers(arrays[i], expected, error, backend, label);
      });
    }

    const names = [...new Set(calls.map(({ name }) => name))];
    test.each(names)('%s, as a method and in a formula', async (name) => {
      const cases = calls.filter((call) => call.name === name && runsHere(textOf(call)));
      expect(cases).not.toHaveLength(0);
      for (const call of cases) {
        const [cx, text] = [get(), textOf(call)];
        const args = mapNames(call.args, (input) => bindings()[input]);
        const owner = name in functions ? functions : name in cx && cx;
        const result = owner ? owner[name](...args) : args[0][name](...args.slice(1));
        if (call.fields) expect(Object.keys(result).map(snake)).toEqual(call.fields);
        await expectResults(result, call, `the method ${text}`);

        const targets = call.results?.map((_, i) => `r${i},`).join(' ');
        const parsed = targets
          ? cx.formulas(`${targets} = ${text}`, { ...inFormulas, ...bindings() })
          : cx.formula(text, { ...inFormulas, ...bindings() });
        await expectResults(parsed, call, text);
      }
    });

    test.each(formulas.filter(({ text }) => runsHere(text)))('$text', (each) =>
      expectResults(get().formula(each.text, bindings()), each, each.text),
    );
  });
}
