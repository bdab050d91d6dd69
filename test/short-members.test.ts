import ts from 'typescript';
import { expect, test } from 'vitest';
import { shortNames } from '../scripts/short-members.js';

const owner = `
  class Pool { constructor(readonly heap: number) {} launch() {} }
  interface Job { launch(): void }
  declare const pool: Pool, job: Job, key: string;`;

function namesWith({ own = '', dom = '', library = '', outside = '' }) {
  const files = {
    '/own.ts': `${owner}\n${own}`,
    '/lib.dom.d.ts': dom,
    '/lib.d.ts': `declare const Object: { keys(of: object): string[] };\n${library}`,
  };
  const host = {
    ...ts.createCompilerHost({}),
    getSourceFile: (name) => ts.createSourceFile(name, files[name], ts.ScriptTarget.Latest, true),
  };
  const options = { noLib: true, types: [], strict: true };
  return shortNames(ts.createProgram(Object.keys(files), options, host), [outside]);
}

const dom = 'interface Device { launch(): void } declare const device: Device;';

test('the member that is used most gets the first name', () => {
  expect([...namesWith({ own: 'pool.launch();' })]).toEqual([
    ['launch', 'e'],
    ['heap', 't'],
  ]);
});

test.each([
  ['a key of one of our types', { own: 'const made: Job = { launch() {} }; made.launch();' }],
  ['destructured', { own: 'const { launch } = job;' }],
  ['picked by a type', { own: "type Launch = Job['launch'];" }],
  ['an unrelated function', { own: 'function launch() {} launch();' }],
  ['a member of the DOM that we never use', { dom }],
  ['a parameter in the API', { outside: 'declare function start(launch: number): void;' }],
])('a member is renamed though it is also %s', (_, sources) => {
  expect([...namesWith(sources).keys()].sort()).toEqual(['heap', 'launch']);
});

test.each([
  ['a string', { own: "pool['launch']();" }],
  ['the key of a table', { own: 'const table: { [name: string]: number } = { launch: 1 };' }],
  ['spread into a table', { own: 'const table: { [name: string]: () => void } = { ...job };' }],
  ['looked up by a computed key', { own: 'job[key];' }],
  ['one of the keys that a type allows', { own: 'declare const which: keyof Job; job[which];' }],
  ['listed', { own: 'Object.keys(job);' }],
  ['walked', { own: 'for (const name in job);' }],
  ['read from a value of no type', { own: 'declare const parsed: any; parsed.launch;' }],
  ['expected of an unknown value', { own: 'declare const given: unknown; given as Job;' }],
  ["a namespace's export", { own: 'namespace all { export function launch() {} } all.launch();' }],
  ['read from the DOM', { dom, own: 'device.launch();' }],
  ['destructured from the DOM', { dom, own: 'const { launch } = device;' }],
  ['given to the DOM', { dom, own: 'const made: Device = job;' }],
  ['taken from the DOM', { dom, own: 'const made: Job = device;' }],
  ["the language's or a package's", { library: 'declare class Parser { launch(): void }' }],
  ['public', { outside: 'interface Context { launch(): void }' }],
  [
    'used by code that is built apart',
    { outside: 'onmessage = ({ data: { launch } }) => launch;' },
  ],
])('a member keeps a name that is also %s', (_, sources) => {
  expect([...namesWith(sources).keys()]).toEqual(['heap']);
});

test('a short name is never that of a property that stays', () => {
  const own = 'const point = { e: 1 }; (point as any).t; class Pair { n = 1; } "n";';
  const names = namesWith({ own, library: 'interface Matrix { r: number }' });
  expect([...names.values()]).toEqual(['i', 'a']);
});
