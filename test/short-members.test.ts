import ts from 'typescript';
import { expect, test } from 'vitest';
import { shortNames } from '../scripts/short-members.js';

const parse = (text) => ts.createSourceFile('file.ts', text, ts.ScriptTarget.Latest, true);
const owner = 'export class Pool { constructor(readonly heap) {} launch() {} }';
const namesWith = ({ own = '', foreign = '', publicText = '' }) =>
  shortNames([parse(owner), parse(own)], [parse(foreign)], publicText);

test('the member that is used most gets the first name', () => {
  expect([...namesWith({ own: 'pool.launch();' })]).toEqual([
    ['launch', 'a'],
    ['heap', 'b'],
  ]);
});

test.each([
  ['a string', { own: "pool['launch']();" }],
  ['a key', { own: 'postMessage({ launch: 1 });' }],
  ['a shorthand key', { own: 'const table = { launch };' }],
  ['an exported function', { own: 'export function launch() {}' }],
  ['an exported constant', { own: 'export const launch = 1;' }],
  ['a renamed export', { own: 'export { start as launch };' }],
  ["a platform's member", { foreign: 'interface Device { launch(): void }' }],
  ["a package's member", { foreign: 'declare class Parser { launch(): void }' }],
  ['public', { publicText: 'launch(): void;' }],
])('a member keeps a name that is also %s', (_, sources) => {
  expect([...namesWith(sources).keys()]).toEqual(['heap']);
});

test('a short name is never that of a property that stays', () => {
  const own = 'const point = { a: 1 }; point.b; class Pair { c = 1; } "c";';
  expect([...namesWith({ own, foreign: 'interface Matrix { d: number }' }).values()]).toEqual([
    'e',
    'f',
  ]);
});
