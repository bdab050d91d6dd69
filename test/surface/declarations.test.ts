// Each declared operation must reach users in every form, as they would find it.
import { readFileSync } from 'node:fs';
import { createContext } from 'lanework';
import { describe, expect, test } from 'vitest';
import { renderOperations } from '../../scripts/operations/render.js';
import { methods } from '../../src/operations/index.js';
import { onEachBackend } from '../support/contexts.js';
import { runSample } from '../support/samples.js';
import { openInEditor } from './compiler.js';

const owners = [
  'Context',
  'Expr',
  'View',
  'Tensor',
  'LazyTable',
  'SparseMatrix',
  'Kernel',
  'Profile',
];
const header = `import type * as lanework from 'lanework';
  ${owners.map((owner) => `declare const ${owner}: lanework.${owner};`).join('\n')}`;

const types = openInEditor(header);
const membersOf = (owner) =>
  types
    .typeOf(owner)
    .getProperties()
    .map(({ name }) => name)
    .filter((name) => /^[a-z]\w*$/i.test(name));
const members = owners.flatMap((owner) => membersOf(owner).map((name) => `${owner}.${name}`));
const editor = openInEditor(`${header}\n${members.map((member) => `${member};`).join('\n')}`);

const cx = await createContext({ backend: 'cpu', threads: 1 });
const manual = readFileSync('docs/operations.md', 'utf8');

/** The names that the types accept for a method's options, by position or in its last argument. */
function typedOptions(owner, name) {
  const { checker } = types;
  const method = checker.getTypeOfSymbol(types.typeOf(owner).getProperty(name));
  return method.getCallSignatures().flatMap(({ parameters }) =>
    parameters.flatMap((parameter) => {
      if (parameter.name !== 'options') return parameter.name;
      const type = checker.getNonNullableType(checker.getTypeOfSymbol(parameter));
      return type.getProperties().map((option) => option.name);
    }),
  );
}

describe.each(Object.entries(methods))('%s', (name, { operands, options = [], view }) => {
  const owner = operands.length > 0 ? 'Expr' : 'Context';

  test('has a method, whose type takes the same parameters', () => {
    expect((owner === 'Expr' ? cx.zeros([1]) : cx)[name]).toBeTypeOf('function');
    const typed = new Set(typedOptions(owner, name));
    expect([...typed]).toEqual(expect.arrayContaining(options));
    expect(typed.size).toBe(Math.max(0, operands.length - 1) + options.length);
    if (owner === 'Context') return;
    const { checker } = types;
    const onView = checker.getTypeOfSymbol(types.typeOf('View').getProperty(name));
    // Of several overloads, ReturnType sees the last.
    const result = checker.typeToString(onView.getCallSignatures().at(-1).getReturnType());
    expect(result.startsWith('View<')).toBe(!!view);
  });

  test('has a function in formulas', () => {
    expect(() => cx.formula(name)).toThrow(`To call the function, write ${name}(...)`);
  });

  test('has hover text that names each option', () => {
    for (const receiver of owner === 'Expr' ? ['Expr', 'Tensor'] : ['Context']) {
      const { text } = editor.hover(`${receiver}.${name}`);
      expect(text).toMatch(/\w.*\./s);
      for (const option of options) expect(text).toContain(`\`${option}\`: `);
    }
  });

  test('has an entry in the manual', () => {
    expect(manual).toMatch(new RegExp(`^- \\*\\*\`\\w+\\.${name}\\(.*\`\\. \\S.*\\.$`, 'm'));
  });
});

test('a slice is typed as a view, unless an index is an expression', () => {
  const slices = openInEditor(`${header}
    const fixed = Tensor.slice(0, [1, 2]);
    const indexed = Tensor.slice(0, Expr);`);
  const typeOf = (name) => slices.checker.typeToString(slices.typeOf(name));
  expect(slices.errors()).toEqual([]);
  expect(typeOf('fixed')).toMatch(/^View</);
  expect(typeOf('indexed')).toMatch(/^Expr</);
});

test('the generated files are up to date (npm run operations)', async () => {
  for (const [path, text] of await renderOperations()) {
    expect(readFileSync(path, 'utf8').replaceAll('\r\n', '\n'), path).toBe(text);
  }
});

test('every public member exists, and has hover text', () => {
  expect(members.length).toBeGreaterThan(300);
  expect(members.filter((member) => !/\.(\s|$)/.test(editor.hover(member).text))).toEqual([]);
  const values = { Context: cx, Expr: cx.arange(3), Tensor: cx.zeros([3]) };
  for (const [owner, value] of Object.entries(values)) {
    expect(membersOf(owner).filter((name) => !(name in value))).toEqual([]);
  }
});

const examples = members
  .filter((member) => /^(Context|Tensor)\./.test(member))
  .flatMap((member) => editor.hover(member).examples.map((example) => [member, example]));

test('the examples in hover text compile', () => {
  expect(examples.length).toBeGreaterThan(40);
  const blocks = examples.map(([, example]) => `{\n${example}\n}`);
  const text = `declare const cx: import('lanework').Context;\n${blocks.join('\n')}`;
  expect(openInEditor(text).errors()).toEqual([]);
});

onEachBackend('the example in the hover text', (get) => {
  test.each(examples)('of %s gives what it says', async (_, example) => {
    expect(await runSample(example, get())).toBe(example.split('; // ').length - 1);
  });
});
