// The texts are what pandas and R write by default, unless a name says otherwise.
import { describe, expect, test } from 'vitest';
import { read, refused, valuesOf } from './text-support.js';

const naming = (option: string) => [expect.stringContaining(`{ ${option}: true }`)];
const ab = { shape: [2, 2], values: [1.5, 2.5, 3.5, 4.5], columns: ['a', 'b'], warnings: [] };

describe('an index in a column with no name', () => {
  test.each([
    ['a DataFrame', ',a,b\n0,1.5,2.5\n1,3.5,4.5\n', [0, 1]],
    ['a filtered DataFrame', ',a,b\n7,1.5,2.5\n2,3.5,4.5\n', [7, 2]],
    ['an index read back as a column', 'Unnamed: 0,a,b\n0,1.5,2.5\n1,3.5,4.5\n', [0, 1]],
    ['write.csv', '"","a","b"\n"1",1.5,2.5\n"2",3.5,4.5\n', [1, 2]],
    ['write.csv2', '"";"a";"b"\n"1";1,5;2,5\n"2";3,5;4,5\n', [1, 2]],
    ['write.table with col.names = NA', '"" "a" "b"\n"1" 1.5 2.5\n"2" 3.5 4.5\n', [1, 2]],
  ])('%s', (_, text, [first, second]) => {
    const values = [first, 1.5, 2.5, second, 3.5, 4.5];
    expect(read(text)).toMatchObject({ values, warnings: naming('index') });
    expect(read(text, { index: false })).toMatchObject({ values, warnings: [] });
    expect(read(text, { index: true })).toEqual(ab);
    for (const index of [undefined, true, false]) {
      expect(read(text, { index, columns: [2, 'b'] })).toEqual(ab);
      expect(valuesOf(text, { index, columns: 1 })).toEqual([first, second]);
    }
  });

  test.each(['x', '2024-01-02', 'NA'])('one with %s in it is refused, with the fix', (label) => {
    const text = `,a,b\n${label},1.5,2.5\ny,3.5,4.5\n`;
    expect(refused(text)).toMatch(/line 2, column 1: .*\{ index: true \}/);
    expect(read(text, { index: true })).toEqual(ab);
  });

  test('a MultiIndex', () => {
    const text = ',,a\n1,3,1.5\n1,4,2.5\n';
    expect(read(text)).toMatchObject({ shape: [2, 3], warnings: naming('index') });
    expect(read(text, { index: true })).toMatchObject({ shape: [2], values: [1.5, 2.5] });
    expect(read(',,a,b\nx,3,1.5,2.5\nx,4,3.5,4.5\n', { index: true })).toEqual(ab);
  });

  test.each([',0\n0,5.5\n1,3.5\n', '"","2020"\n"1",5.5\n"2",3.5\n'])(
    'below a name that is a number: %j',
    (text) => {
      expect(read(text).warnings.at(-1)).toMatch(/header: true.*index: true/);
      expect(read(text, { index: true })).toMatchObject({ values: [5.5, 3.5], warnings: [] });
    },
  );

  test.each(['id,a\n0,5\n1,6\n', '0,5\n1,6\n'])('%j has none, and loses no column', (text) => {
    expect(read(text, { index: true })).toMatchObject({
      values: [0, 5, 1, 6],
      warnings: [expect.stringContaining('left no column out')],
    });
  });
});

describe('a header that is one name short', () => {
  test.each([
    '"a" "b"\n"1" 1.5 2.5\n"2" 3.5 4.5\n',
    '"a" "b"\n"7" 1,5 2,5\n"3" 3,5 4,5\n',
    '"a","b"\n"Mazda RX4",1.5,2.5\n"Valiant",3.5,4.5\n',
    'a b\n1 1.5 2.5\n2 3.5 4.5\n',
    'a\tb\nMazda RX4\t1.5\t2.5\nValiant\t3.5\t4.5\n',
    'a,b,\n1,1.5,2.5,\n2,3.5,4.5,\n',
    'a,b\n0,1.5,2.5\n1,3.5,4.5\n',
  ])('%j has row names, which are left out', (text) => {
    expect(read(text)).toEqual(ab);
    expect(read(text, { columns: ['a', 3] })).toEqual(ab);
  });

  test('they can be kept', () => {
    expect(read('"x"\n"1" 1.5\n"2" 3.5\n', { index: false })).toEqual({
      shape: [2, 2],
      values: [1, 1.5, 2, 3.5],
      columns: ['', 'x'],
      warnings: [],
    });
  });

  test('NA is missing only if listed', () => {
    const text = '"a" "b"\n"1" NA NA\n"2" 3.5 4.5\n';
    expect(refused(text)).toContain('line 2, column 2 ("a"): "NA" is not a number');
    expect(valuesOf(text, { missing: ['NA'] })).toEqual([NaN, NaN, 3.5, 4.5]);
  });

  test('with no other sign of R, the option decides', () => {
    const spaced = 'a b\n4 1.5 2.5\n9 3.5 4.5\n';
    const commas = spaced.replaceAll(' ', ',');
    expect(read(spaced)).toMatchObject({ shape: [2, 3], warnings: naming('index') });
    expect(refused(commas)).toMatch(/this row has 3 cells.*\{ index: true \}/);
    for (const text of [spaced, commas]) expect(read(text, { index: true })).toEqual(ab);
    expect(read('x\n1 1.5\n2 3.5\n')).toMatchObject({ shape: [2, 2], warnings: naming('index') });
  });

  test.each(['name,price\nann,1,5\nbob,2,25\n', 'id,price\n1,1,200.5\n2,2,300.25\n'])(
    'a comma that may split a number gets a warning: %j',
    (text) => expect(read(text).warnings).toEqual([expect.stringContaining('split in two')]),
  );

  test('a short first row of quoted numbers is still an error', () => {
    expect(refused('"-2.5"\n"-3.5";1\n')).toContain('this row has 2 cells');
  });

  test('a quoted title above quoted numbers is still a title', () => {
    expect(valuesOf('"Survey"\n"1";"2"\n"2";"4"\n')).toEqual([1, 2, 2, 4]);
  });
});

describe('a first row that could be a header of numbers', () => {
  test.each([
    '0\n5.5\n3.5\n8.5\n',
    '400,410,420\n1.5,2.5,3.5\n4.5,5.5,6.5\n',
    '400;410\n1,5;2,5\n',
    '0,1\n7,2.5\n3,3.5\n',
    '0,1,2\n5,2,9\n1,1,4\n',
    '2020,2021\n5,2\n1,1\n',
    '400.5,401,401.5\n5,2,9\n1,1,4\n',
  ])('%j gets a warning', (text) => {
    const { values, warnings } = read(text);
    expect(warnings).toEqual(naming('header'));
    expect(read(text, { header: false })).toMatchObject({ values, warnings: [] });
    const named = read(text, { header: true });
    expect(named).toMatchObject({ values: values.slice(named.columns.length), warnings: [] });
  });

  test.each([
    '0\n1\n2\n',
    '1\n2.5\n3.5\n',
    '0\n0.5\n1\n1.5\n',
    '0,0\n0.5,0.25\n1.5,2.25\n',
    '0,1,2\n3,4,5\n6,7,8\n',
    '1,2,3\n9,4,7\n5,8,6\n',
    '# x y\n3 4\n1.5 2.5\n',
  ])('%j does not', (text) => expect(read(text).warnings).toEqual([]));
});

describe('lines that start with #', () => {
  const colours = '#ff0000,1\n#00ff00,2\n#0000ff,3\n';

  test.each([
    `color,v\n${colours}`,
    `color v\n${colours.replaceAll(',', ' ')}`,
    `#made,4\ncolor,v\n# reds,5\n${colours}\n`,
    `# color,v\n${colours}`,
    colours,
  ])('are data where every row is one: %j', (text) => {
    expect(read(text, { columns: 2 })).toMatchObject({ values: [1, 2, 3], warnings: [] });
  });

  test.each([`color,v\nred,7\n${colours}`, `color,v\n${colours.repeat(300)}red,7\n`])(
    'are comments, with a warning, beside any other row: %#',
    (text) => {
      expect(read(text, { columns: 'v' })).toMatchObject({
        values: [7],
        warnings: [expect.stringContaining('skipped as a comment')],
      });
    },
  );

  test('another row after megabytes of them is an error', () => {
    const text = `color,v\n${`#${'f'.repeat(500)},1\n`.repeat(20_000)}red,7\n`;
    expect(refused(text, { columns: 'v' })).toContain('line 20002, column 1: this row does not');
  });

  test.each(['a,b\n# 1,2\n', 'a,b\n#exported 2024\n', '"a" "b"\n'])(
    'a column of %j has no rows, and says so',
    (text) => {
      expect(read(text, { columns: 'b' })).toMatchObject({
        shape: [0],
        warnings: [expect.stringContaining('no rows')],
      });
    },
  );
});
