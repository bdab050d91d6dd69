import { expect, test } from 'vitest';
import { asFormula, asMethod, describeCall, Spelt } from '../oracle/calls.js';
import { expectData, expectResult, expectType, mapArrays, upload } from '../oracle/compare.js';
import { onEachBackend } from '../support/contexts.js';
import { promisedAccuracy } from './accuracy.js';
import { calls, formulas, inputs, operationNames } from './recorded.js';

const nameOf = (input) => Object.keys(inputs).find((name) => inputs[name] === input);

onEachBackend('recorded NumPy results', (get, backend) => {
  let tensors;
  const bindings = () =>
    (tensors ??= Object.fromEntries(
      Object.entries(inputs)
        .filter(([, input]) => backend === 'cpu' || input.dtype !== 'float64')
        .map(([name, input]) => [name, upload(get(), input)]),
    ));

  const spellings = {
    method: ({ name, args }) =>
      asMethod(
        get(),
        name,
        mapArrays(args, (x) => bindings()[nameOf(x)]),
      ),
    formula: ({ name, args }) =>
      get().formula(
        asFormula(
          name,
          mapArrays(args, (x) => new Spelt(nameOf(x))),
        ),
        bindings(),
      ),
  };

  test.each(operationNames)('%s, as a method and in a formula', async (operation) => {
    const cases = calls.filter(
      ({ name, args }) =>
        name === operation && (backend === 'cpu' || !describeCall(name, args).includes('float64')),
    );
    expect(cases).not.toHaveLength(0);
    for (const [spelling, build] of Object.entries(spellings)) {
      const expressions = cases.map(build);
      const results = await get().read(expressions);
      cases.forEach(({ name, args, exact, result }, i) => {
        const label = `${spelling} ${describeCall(name, args)}`;
        expectType(expressions[i], result, label);
        expectData(results[i], result, exact ? {} : promisedAccuracy(backend, name), label);
      });
    }
  });

  test.each(formulas)('$text', ({ text, result }) =>
    expectResult(
      get().formula(text, bindings()),
      result,
      text.includes('/ 4') ? promisedAccuracy(backend) : {},
    ),
  );
});
