import fc from 'fast-check';
import { decodeCsv, encodeCsv } from 'lanework/io';
import { describe, expect, test } from 'vitest';
import { fixture, refusal } from './support.js';
import { read, refused, valuesOf } from './text-support.js';

const rows = '0,1.5\n1,-20.25\n2,300\n';
const tidy = `time,depth\n${rows}`;
const table = { shape: [3, 2], values: [0, 1.5, 1, -20.25, 2, 300], warnings: [] };
const german = tidy.replaceAll(',', ';').replaceAll('.', ',');
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('one table, as people save it', () => {
  test.each(
    Object.entries({
      tidy,
      'byte-order mark': `\ufeff${tidy}`,
      'UTF-16': utf16(`\ufeff${tidy}`),
      'UTF-16, big-endian': utf16(`\ufeff${tidy}`).swap16(),
      'UTF-16 with no mark': utf16(tidy),
      'a legacy code page': Buffer.from(`Meßwerte, März\n\n${tidy}`, 'latin1'),
      'Windows line ends': tidy.replaceAll('\n', '\r\n'),
      'doubled carriage returns': tidy.replaceAll('\n', '\r\r\n'),
      'old Mac line ends': tidy.replaceAll('\n', '\r'),
      'mixed line ends': tidy.replace('\n', '\r\n').replace('5\n', '5\r'),
      'no last line end': tidy.trim(),
      'a DOS end mark': `${tidy}\x1a`,
      tabs: tidy.replaceAll(',', '\t'),
      semicolons: tidy.replaceAll(',', ';'),
      bars: tidy.replaceAll(',', ' | '),
      'aligned spaces': tidy.replaceAll(',', ' \t ').replace(/^(?=.)/gm, '   '),
      'commas and tabs': tidy.replaceAll(',', ',\t'),
      'decimal commas': german,
      'decimal commas and tabs': german.replaceAll(';', '\t'),
      'decimal commas and spaces': german.replaceAll(';', ' '),
      'decimal commas in quotes': german.replace(/[^;\n]+/g, '"$&"').replaceAll(';', ','),
      'a declared delimiter': `sep=:\n${tidy.replaceAll(',', ':')}`,
      quotes: tidy.replace(/[^,\n]+/g, '"$&"'),
      'spaces round quotes': tidy.replace(/[^,\n]+/g, ' "$&" '),
      'a space after the last quote': `${tidy.trim().replace('300', '"300"')} `,
      'blank rows': `\n\n${tidy.replaceAll('\n', '\n  \n')},\n,\n`,
      'trailing delimiters': tidy.replaceAll('\n', ',,\n'),
      'trailing delimiters in the data alone': `time,depth\n${rows.replaceAll('\n', ',\n')}`,
      comments: `# it's 5" wide, "so\n${tidy.replace('\n1', '\n  # a, b\n1')}# end`,
      'comments after the numbers': tidy.replaceAll(',', ' ').replace('1.5', '1.5 # first'),
      'a commented header': `# a survey\n# time,depth\n${rows}`,
      'a title': `Survey of 2024\n${tidy}`,
      'a title padded by a spreadsheet': `Survey,\n,\n${tidy}`,
      'a title with a comma': `Survey, north side\n\n${tidy}`,
      'export details': `Exported,2024-03-01\nRate,1000\nSite,A,3\n\n${tidy}`,
      'other spellings': 'time,depth\n+0,15e-1\n1.,−20.25\n.2E1,3.0D+02\n',
    }),
  )('%s', (_, source) => {
    expect(read(source)).toEqual({ ...table, columns: ['time', 'depth'] });
    expect(valuesOf(source, { columns: 'DEPTH' })).toEqual([1.5, -20.25, 300]);
  });

  test.each([rows, `Survey\n${rows}`, `Survey,\n\n${rows}`])('with no header: %j', (source) => {
    expect(read(source)).toEqual({ ...table, columns: null });
  });

  test('numpy.savetxt', () => {
    expect(read(fixture('savetxt.txt'))).toEqual({
      shape: [2, 3],
      values: [-2, -0.5, 1, 2.5, 4, 5.5],
      columns: ['x', 'y', 'z'],
      warnings: [],
    });
  });

  test('a file far longer than the part that is sampled', () => {
    const lines = Array.from({ length: 20_000 }, (_, i) => `"a\r\nb";${i},5\r\n`).join('');
    const values = valuesOf(`note;x\r\n${lines}`, { columns: 'x' });
    expect(values).toEqual(Array.from({ length: 20_000 }, (_, i) => i + 0.5));
    expect(refused(`note;x\r\n${lines}c;oops`, { columns: 'x' })).toContain('line 40002, column 2');
  });
});

describe('shapes and dtypes', () => {
  test.each([
    ['1\n2\n3\n', [3]],
    ['air temperature\n1\n2\n', [2]],
    ['Survey\n""\ndepth\n1\n2\n', [2]],
    ['1,2,3\n', [3]],
    ['1 2 3', [3]],
    ['7', [1]],
    ['a,b\n1,2\n', [1, 2]],
    ['1,5\n2,25\n', [2, 2]],
  ])('%j is %j', (source, shape) => expect(read(source).shape).toEqual(shape));

  test('values are float64 unless told otherwise', () => {
    expect(decodeCsv('0.1\n16777217').data).toEqual(Float64Array.of(0.1, 16777217));
    expect(decodeCsv('1\n2.0', { dtype: 'uint8' }).data).toEqual(Uint8Array.of(1, 2));
  });

  test('words for numbers', () => {
    expect(valuesOf('nan,-Inf,Infinity,True,FALSE')).toEqual([NaN, -Infinity, Infinity, 1, 0]);
    expect(read('true,pred\n1,0\n').columns).toEqual(['true', 'pred']);
  });

  test.each([
    ['1\n2.5', 'int32', /^dtype: t.csv, line 2, column 1: int32 cannot hold "2.5"/],
    ['1,256', 'uint8', /line 1, column 2: uint8 cannot hold "256"/],
    ['1,2\n3,', 'int32', /line 2, column 2: int32 cannot hold an empty cell/],
    ['1e39', 'float32', /float32 cannot hold "1e39"/],
    ['1e999', 'float64', /float64 cannot hold "1e999"/],
  ] as const)('%j does not fit %s', (source, dtype, message) => {
    expect(refused(source, { dtype })).toMatch(message);
  });
});

describe('columns', () => {
  const people = 'Name,Born, Height  (m) ,n\n"Lee, A",1990-01-31,1.8,3\nKim 2,1985-12-01,1.65,4\n';

  test('are picked by name or position, past text and dates in the others', () => {
    expect(read(people, { columns: [4, 'height (M)'] })).toMatchObject({
      shape: [2, 2],
      values: [3, 1.8, 4, 1.65],
      columns: ['n', 'Height  (m)'],
    });
    expect(valuesOf('a b 1,5\nc d 2,6', { columns: '2' })).toEqual([5, 6]);
  });

  test('an exact name beats one in another case, and a name beats a position', () => {
    expect(valuesOf('t,T\n1,2', { columns: 'T' })).toEqual([2]);
    expect(valuesOf('2,1\n5,6', { columns: '1', header: true })).toEqual([6]);
    expect(refused('ab,AB\n1,2', { columns: 'Ab' })).toContain('columns 1 and 2 are both named');
  });

  test('a wrong name or position gets the choices', () => {
    expect(refused(tidy, { columns: 'deep' })).toContain('The columns are "time", "depth"');
    expect(refused(rows, { columns: 'depth' })).toContain('no header');
    expect(refused(tidy, { columns: 0 })).toContain('2 columns, counted from 1');
  });

  test('names in a code page', () => {
    const windows = Buffer.from('Gr\xf6\xdfe;\x80\n1;2\n', 'latin1');
    expect(valuesOf(windows, { columns: ['€', 'GRÖSSE'] })).toEqual([2, 1]);
    const stray = Buffer.concat([Buffer.from('Größe;note\n1;'), Buffer.of(0xff)]);
    expect(valuesOf(stray, { columns: 'größe' })).toEqual([1]);
    const cyrillic = Buffer.from('\xe2\xe5\xf1;x\n1;2\n', 'latin1');
    expect(refused(cyrillic, { columns: 'вес' })).toContain('specify its code page');
    expect(valuesOf(cyrillic, { columns: 'вес', encoding: 'windows-1251' })).toEqual([1]);
  });

  test('the index column from pandas has no name', () => {
    expect(read(',a\n0,5\n1,6\n')).toMatchObject({ columns: ['', 'a'], values: [0, 5, 1, 6] });
  });

  test('a name tells the header from the rows of text round it', () => {
    expect(valuesOf('Depths\ndepth\n1\n2', { columns: 'depth' })).toEqual([1, 2]);
    expect(valuesOf('Where,Where\nx,y\n1,2', { columns: 'y' })).toEqual([2]);
    expect(valuesOf('id,2020,2021\n7,1,2', { columns: 'id' })).toEqual([7]);
  });
});

describe('warnings', () => {
  test('an empty cell is NaN', () => {
    expect(read('a,b\n1,\n,4\n5,6\n')).toMatchObject({
      values: [1, NaN, NaN, 4, 5, 6],
      warnings: ['t.csv, line 2, column 2 ("b"): an empty cell was read as NaN (and 1 more).'],
    });
    expect(read('a,b\n1,\n2,\n').values).toEqual([1, NaN, 2, NaN]);
    expect(read('a\n""\n3\n').values).toEqual([NaN, 3]);
    expect(read('lee,\nkim,3\n', { columns: 2 }).values).toEqual([NaN, 3]);
    expect(read('a,b\n1,\n', { columns: 'a' }).warnings).toEqual([]);
  });

  test.each([
    ['x\n1\n\n3\n', /line 3.*an empty row was skipped/],
    ['1,2\n,\n3,4\n', /line 2.*an empty row was skipped/],
    ['1,2\n#5,6\n3,4\n', /line 2.*skipped as a comment/],
    ['1,2\n3,4\n#5,6\n', /line 3.*skipped as a comment/],
    ['a,1\nb,2\nTotal,3\n', /line 3.*looks like a total/, { columns: 2 }],
    ['Lookup table\nvalue\n1\n2\n', /line 2: read as the header/],
    ['1700000000000000001\n', /line 1.*was rounded/],
    ['0,1\n0.5,2.5\n', /line 1.*header from pandas/],
    ['time (s) depth (m)\n1 2\n', /line 1: skipped as a title/],
  ])('%j', (source, warning, options = {}) => {
    expect(read(source, options).warnings).toEqual([expect.stringMatching(warning)]);
  });

  test('a header alone is an empty table only if a column is asked for', () => {
    expect(read('a,b\n', { columns: 'b' })).toMatchObject({ shape: [0], warnings: { length: 1 } });
    expect(refused('a,b\n')).toContain('no rows of numbers below line 1');
  });
});

describe('a table with no header that could be read another way', () => {
  const tenths = Array.from({ length: 20 }, (_, i) => `${20 + (i % 3)},${i % 10}\n`).join('');

  test.each([
    ['1,5\n2,25\n3,75\n', [1.5, 2.25, 3.75]],
    ['0,3\n0,17\n', [0.3, 0.17]],
    ['1,2\n-0,4\n', [1.2, -0.4]],
    ['1,5e-3\n2,1e-4\n', [1.5e-3, 2.1e-4]],
    ['1.234,5\n987,6\n', [1234.5, 987.6]],
    ['# depth\n1,2\n3,4\n', [1.2, 3.4]],
    [tenths, tenths.trim().replaceAll(',', '.').split('\n').map(Number)],
  ])('%j may have decimal commas', (source, values) => {
    expect(read(source).warnings).toEqual([expect.stringMatching(/read as two cells/)]);
    expect(read(source, { decimal: ',' })).toMatchObject({ values, warnings: [] });
    expect(read(source, { delimiter: ',' })).toMatchObject({
      shape: [values.length, 2],
      warnings: [],
    });
  });

  test('a label and a number with a decimal comma', () => {
    const source = 'bob 2,03\nann 3,5\n';
    expect(read(source, { columns: 2 }).warnings).toEqual([
      expect.stringMatching(/line 1.*"2,03" may be one number/),
    ]);
    expect(read(source, { columns: 2, decimal: ',' })).toMatchObject({
      values: [2.03, 3.5],
      warnings: [],
    });
    expect(read(source, { columns: 2, delimiter: ',' })).toMatchObject({
      values: [3, 5],
      warnings: [],
    });
  });

  test('a last column that is always empty', () => {
    const source = '1,2,\n3,4,\n';
    expect(read(source)).toMatchObject({
      shape: [2, 2],
      warnings: [expect.stringMatching(/column 3 is empty in every row/)],
    });
    expect(read(source, { columns: [1, 2] })).toMatchObject({ values: [1, 2, 3, 4], warnings: [] });
  });

  test.each([
    ['Run 3\nAnn 1\nBob 2\n', [1, 2]],
    ['Reactor 3\nann 1\nbob 2\n', [1, 2]],
    ['Reactor 3\n\nAnn 1\nBob 2\n', [1, 2]],
    ['Reactor 3\nAnn 1.5\nBob 2.5\n', [1.5, 2.5]],
    ['id,7\n5,1\n6,2\n', [1, 2]],
    ['name,2020,2021\nann,1,5\nbob,2,6\n', [1, 2]],
  ])('%j may start with a title', (source, values) => {
    const warnings = [expect.stringMatching(/line 1: .*looks like a title/)];
    expect(read(source, { columns: 2 }).warnings).toEqual(warnings);
    expect(read(source, { columns: 2, ignoreLines: [1] })).toMatchObject({ values, warnings: [] });
    expect(read(source, { columns: 2, header: false }).warnings).toEqual([]);
  });

  test.each([
    ['1,2\n3,4\n5,6\n'],
    ['1,5\n'],
    ['# x y\n1,2\n3,4\n'],
    ['1,5\n2,10\n3,15\n'],
    ['0,0\n0,1\n1,0\n1,1\n'],
    ['0.125,3\n0.250,4\n'],
    [Array.from({ length: 30 }, (_, i) => `${i},${(7 * i) % 10}\n`).join('')],
    ['ann 1\nbob 2\ncy 3\n', { columns: 2 }],
    ['Run 1\nRun 2\nRun 3\n', { columns: 2 }],
    ['room,seats\nRoom 1,5\nRoom 2,6\n', { columns: 2 }],
    ['"Room 1",5\n"Room 2",6\n', { columns: 2 }],
    ['2024-01-02 10:00,5\n2024-01-02 11:00,6\n', { columns: 2 }],
  ])('%j is plain, and gets no warning', (source, options = {}) => {
    expect(read(source, options).warnings).toEqual([]);
  });
});

describe('never a guess', () => {
  test.each([
    ['a,b\n1,2\n3,x\n', 'line 3, column 2 ("b"): "x" is not a number'],
    ['a,b\n1,0x10\n', 'line 2, column 2 ("b"): "0x10" is not a number'],
    ['a,b\n1,50%\n', '"50%" is not a number. Pick only columns of numbers, such as 1.'],
    ['a,b\n1,10²\n', '"10²" is not a number'],
    ['a,b\n$1,$2\n', 'line 2, column 1 ("a"): "$1" is not a number'],
    ['day;v\n01.02.2024;3\n', 'line 2, column 1 ("day"): "01.02.2024" is a date'],
    ['2024-01-02,3\n', 'line 1, column 1: "2024-01-02" is a date'],
    ['a,b\nNA,NA\n1,2\n', 'line 2, column 1 ("a"): "NA" is not a number. To read it as NaN'],
    ['NA\n1\n', 'line 1, column 1: "NA"'],
    ['(3.5)\n1\n', 'line 1, column 1: "(3.5)"'],
    ['x\noops\n1\n', 'line 2, column 1 ("x"): "oops"'],
    ['oops,2\n3,4\n', 'line 1, column 1: "oops" is not a number. If this row is a header'],
    ['1,2\n3,4\na,b\n5,6\n7,8\n9,10\n', 'line 3, column 1: "a"'],
    ['t,d\ns,m\n1,2\n', 'line 2, column 1 ("t"): "s" is not a number'],
    ['1,2\n#DIV/0!,4\n', 'line 2, column 1: "#DIV/0!"'],
    ['1 2\n#N/A 4\n', 'line 2, column 1: "#N/A"'],
    ['1,2,3\n4,5\n', 'line 2, column 3: this row has 2 cells, but line 1 has 3'],
    ['1,2\n3,4,5\n6,7,8\n', 'line 2, column 3: this row has 3 cells, but line 1 has 2'],
    ['a,b,c\n1,2\n3,4\n', 'line 2, column 3 ("c"): this row has 2 cells'],
    ['a,b\n1,2,3\n4,5,6\n', 'line 2, column 3: this row has 3 cells'],
    ['a,b\n1,2.5\n1,234.5,6\n', 'line 3, column 3: this row has 3 cells'],
    ['3 4\n1 2 3\n4 5 6\n', 'as with { ignoreLines: [1] }'],
    ['1 2 3\n4 5 6\n7 8', 'line 3, column 3: this row has 2 cells'],
    ['a,b\n1,"2\n3,4\n', 'line 2, column 2: a quote opens here and is never closed'],
    ['a,b\n1,"2"x\n3,"4"\n', 'line 2, column 2: text follows a closing quote'],
    ['a;b\n1;1.234\n', 'line 2, column 2 ("b"): "1.234" is ambiguous: it is 1.234 with'],
    ['a\tb\n1\t1,234\n', '"1,234" is ambiguous: it is 1234 with { decimal: "." } and 1.234 with'],
    ['a,b\n0.5,"1,234"\n', '"1,234" is ambiguous'],
    ['a;b\n0,5;1.234\n', '"1.234" is ambiguous'],
    ['a;b\n1;1 234\n', '"1 234" is ambiguous'],
    ['a;b\n0,5;2.5\n', '"2.5" needs a decimal point, but the file is read with a decimal comma'],
    ['x\n1,5\n2,25\n', 'line 2, column 1: "1,5" is ambiguous'],
    ['1,5\n2\n', 'line 1, column 1: "1,5" is ambiguous'],
    ['1,05\n2,5\n', '"1,05" is ambiguous'],
  ])('%j', (source, message) => {
    expect(refused(source)).toMatch(/^format: t.csv, line \d+, column \d+/);
    expect(refused(source)).toContain(message);
  });

  test.each([
    ['a;b\n1;1,234\n2;0,5\n', {}, [1, 1.234, 2, 0.5]],
    ['who x\nann 3,5\nbob 4,5\n', { columns: 2 }, [3.5, 4.5]],
    ['a;b\n0.5;1.234\n', { columns: 'b' }, [1.234]],
    ['1\t1.234\n', {}, [1, 1.234]],
    ['1.234,5;1\u00a0000;2 000,5', {}, [1234.5, 1000, 2000.5]],
    ['"1,234.5","1,234,567",1\'000', {}, [1234.5, 1234567, 1000]],
    ['a;b\n1;1.234\n', { decimal: ',' }, [1, 1234]],
    ['a;b\n1;1.234\n', { decimal: '.' }, [1, 1.234]],
    ['x\n1,5\n2\n', { decimal: ',' }, [1.5, 2]],
    ['x\n1,5\n2,25\n', { columns: 'x' }, [1.5, 2.25]],
    ['x\n1,500\n', { decimal: '.' }, [1500]],
    ['x\n1,5\n2,25\n', { delimiter: ',' }, [1, 5, 2, 25]],
    ['a,b\nNA,-999\n1,2\n', { missing: ['NA', '-999'] }, [NaN, NaN, 1, 2]],
    ['t,d\ns,m\n1,2\nTotal,2\n', { ignoreLines: [2, 4] }, [1, 2]],
    ['x,1\n2,3\n', { header: true }, [2, 3]],
    ['0,1\n0.5,2.5\n', { header: false }, [0, 1, 0.5, 2.5]],
  ] as const)('%j with %j is settled', (source, options, values) => {
    expect(read(source, options)).toMatchObject({ values, warnings: [] });
  });

  test.each([
    ['', 'the file is empty'],
    ['# only\n\n', 'no rows'],
    [fixture('stored.npz'), 'save the sheet as CSV'],
    [Uint8Array.of(0x1f, 0x8b, 8), 'gzip'],
    [Uint8Array.of(0xff, 0xfe, 0, 0), 'UTF-32'],
    ['1,2\n\0\0\0', 'line 2 holds a zero byte'],
  ])('what is no table is refused: %#', (source, message) => {
    expect(refused(source)).toContain(message);
  });

  test('text past the limits is refused', () => {
    expect(refused(new Uint8Array(500_000_001))).toMatch(/^limit: .*500 MB/);
    expect(refusal(() => decodeCsv(`1\n${'1,'.repeat(2_000_001)}`))).toMatch(/^limit: .*line 2/);
  });

  test.each([
    { delimiter: '' },
    { decimal: ';' },
    { encoding: 'x' },
    { missing: 'NA' },
    { ignoreLines: 1 },
  ])('a wrong option is refused: %j', (options) =>
    expect(refused(tidy, options as never)).toMatch(/^format: /),
  );
});

describe('encodeCsv', () => {
  const text = (array, options?) => Buffer.from(encodeCsv(array, options)).toString();

  test('writes the fewest digits that keep each value', () => {
    const data = Float32Array.of(0.1, -0, NaN, -Infinity, 16777216, 1e-45);
    expect(text({ data, shape: [2, 3] })).toBe('0.1,-0,nan\n-inf,16777216,1e-45\n');
    expect(text({ data: Int32Array.of(1, 2), shape: [2] })).toBe('1\n2\n');
  });

  test.each([
    ['float32', Float32Array, fc.float()],
    ['float64', Float64Array, fc.double()],
  ] as const)('any %s comes back the same', (dtype, Type, number) => {
    const data = Type.from(fc.sample(number, { seed: 1, numRuns: 6000 }));
    for (const delimiter of [',', '\t', ' ']) {
      const back = read(encodeCsv({ data, shape: [2000, 3] }, { delimiter }), { dtype });
      expect(back).toMatchObject({ shape: [2000, 3], values: Array.from(data), warnings: [] });
    }
  });

  test('column names stay names', () => {
    const array = { data: Int32Array.of(1, 2, 3), shape: [1, 3] };
    const columns = ['#', 'a,"b"', '=1+1'];
    expect(text(array, { columns })).toBe(`"#","a,""b""","'=1+1"\n1,2,3\n`);
    expect(refusal(() => text(array, { columns: ['a'] }))).toMatch(/^shape: .*3 column names/);
  });

  test('refuses more than two axes', () => {
    expect(refusal(() => text({ data: new Uint8Array(1), shape: [1, 1, 1] }))).toMatch(/^shape: /);
  });
});
