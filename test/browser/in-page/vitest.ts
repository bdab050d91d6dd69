// Stands in for 'vitest' inside a page. The matchers are vitest's own; the runner stays in Node.
import { JestAsymmetricMatchers, JestChaiExpect, JestExtend } from '@vitest/expect';
import * as chai from 'chai';

for (const plugin of [JestExtend, JestChaiExpect, JestAsymmetricMatchers]) chai.use(plugin);
export const { expect } = chai;

export const declared: { name: string; run: () => unknown }[] = [];
const scope: string[] = [];

export function describe(name: string, body: () => void) {
  scope.push(name);
  body();
  scope.pop();
}

export function test(name: string, run: () => unknown) {
  declared.push({ name: [...scope, name].join(' > '), run });
}

test.each = (rows: unknown[]) => (name: string, run: (...row) => unknown) => {
  for (const row of rows) {
    const values = Array.isArray(row) ? row : [row];
    const shown = values.map((value) =>
      typeof value === 'string' ? value : JSON.stringify(value),
    );
    test(
      name.replace(/%[sdijo]/g, () => shown.shift()!),
      () => run(...values),
    );
  }
};
