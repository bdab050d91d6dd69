// Stands in for 'vitest' where it cannot run. The matchers are vitest's own.
import { JestAsymmetricMatchers, JestChaiExpect, JestExtend } from '@vitest/expect';
import * as chai from 'chai';

for (const plugin of [JestExtend, JestChaiExpect, JestAsymmetricMatchers]) chai.use(plugin);
// No diff is printed here, so a message must show the values.
chai.config.truncateThreshold = 1000;
export const { expect } = chai;

type Action = () => unknown;
type Scope = { name: string; before: Action[]; after: Action[] };
export type Test = { name: string; scopes: Scope[]; body: Action };

const declaring: Scope[] = [];
const entered: Scope[] = [];
let declared: Test[] = [];
let cleanUps: Action[] = [];

export function describe(name: string, body: () => void) {
  declaring.push({ name, before: [], after: [] });
  body();
  declaring.pop();
}

export function test(name: string, body: Action) {
  const path = [...declaring.map((scope) => scope.name), name];
  declared.push({ name: path.join(' > '), scopes: [...declaring], body });
}

export const beforeAll = (hook: Action) => void declaring.at(-1)!.before.push(hook);
export const afterAll = (hook: Action) => void declaring.at(-1)!.after.unshift(hook);
export const onTestFinished = (hook: Action) => void cleanUps.unshift(hook);

const show = (value) => (typeof value === 'object' ? JSON.stringify(value) : String(value));

function titleOf(template: string, row) {
  const values = Array.isArray(row) ? [...row] : [row];
  return template.replace(/%[sdifjo]|\$(\w+)/g, (_, key) => show(key ? row[key] : values.shift()));
}

for (const declare of [describe, test]) {
  declare.for = (rows) => (name, body) =>
    rows.forEach((row) => declare(titleOf(name, row), () => body(row)));
  declare.each = (rows) => (name, body) =>
    declare.for(rows)(name, (row) => (rows.every(Array.isArray) ? body(...row) : body(row)));
  declare.runIf = (condition) => (condition ? declare : ignore);
  declare.skipIf = (condition) => declare.runIf(!condition);
}
const ignore = Object.assign(() => {}, { each: () => ignore, for: () => ignore });

/** The tests that a file declares while `load` imports it. */
export async function collect(name: string, load: Action): Promise<Test[]> {
  declared = [];
  declaring.splice(0, Infinity, { name, before: [], after: [] });
  await load();
  return declared;
}

/** Runs the closing hooks of the blocks that are not among `kept`. */
export async function leaveScopes(kept: Scope[] = []) {
  while (entered.length > 0 && !kept.includes(entered.at(-1)!)) {
    for (const hook of entered.pop()!.after) await hook();
  }
}

export async function run({ scopes, body }: Test) {
  await leaveScopes(scopes);
  for (const scope of scopes.slice(entered.length)) {
    for (const hook of scope.before) await hook();
    entered.push(scope);
  }
  cleanUps = [];
  try {
    await body();
  } finally {
    for (const hook of cleanUps) await hook();
  }
}
