import { describe, expect, test } from 'vitest';
import { open, read, readAll, refused, streamOf } from './text-support.js';

// More values than are read while opening.
const length = 40_000;
const lines = (line: (row: number) => string, count = length): string =>
  Array.from({ length: count }, (_, row) => line(row)).join('');
const long = `a,b\n${lines((row) => `${row},${row / 4}\n`)}`;

describe('a stream gives what decodeCsv gives', () => {
  const messy = 'Größe;note\r\r\n1,5;"é\r\n#ü"\r\n\r\n# c\r;x\n2;Total\x1a';

  test.each([
    ['UTF-8', Buffer.from(messy)],
    ['UTF-16', Buffer.from(`\ufeff${messy}`, 'utf16le')],
    ['windows-1252', Buffer.from(messy, 'latin1')],
  ])('in %s, wherever a chunk ends', async (_, bytes) => {
    const options = { columns: 'größe' };
    const { shape, values, warnings } = read(bytes, options);
    expect(values).toEqual([1.5, NaN, 2]);
    for (const chunkLength of [1, 2, 3, 7]) {
      const opened = await open(streamOf(bytes, chunkLength), options);
      expect(await readAll(opened.source, 2)).toEqual({ shape, values });
      expect(opened.warnings).toEqual(warnings);
    }
  });

  test.each([
    ['line ends of every kind', 'utf8', (row) => `x;${row},5${['\r\n', '\r', '\r\r\n'][row % 3]}`],
    ['quoted lines', 'utf8', (row) => `${row % 50 ? 'some text' : '"é\n"'};${row},5\n`],
    ['UTF-16', 'utf16le', (row) => `😀;${row},5\r\n`],
    [
      'a code page that shows late',
      'latin1',
      (row) => `${row < 30_000 ? 'e' : 'é'}tude;${row},5\n`,
    ],
  ] as const)('past the first window, with %s', async (_, encoding, line) => {
    const bytes = Buffer.from(`note;v\n${lines(line)}`, encoding);
    const { source, warnings } = await open(streamOf(bytes, 1001), { columns: 'v' });
    const { values } = await readAll(source, 777);
    expect(values.length).toBe(length);
    expect(values.findIndex((value, row) => value !== row + 0.5)).toBe(-1);
    expect(warnings).toEqual([]);
  });

  test('a number in a code page that shows late', () => {
    const bytes = Buffer.from(`${long}1,2\xa0000\n`, 'latin1');
    expect(read(bytes).values.at(-1)).toBe(2000);
  });

  test.each([
    ['text', `${long}1,x\n`],
    ['a short row', `${long}1\n`],
    ['an open quote', `${long}1,"2\n`],
    ['a zero byte', `${long}1,\0\n`],
    ['a line past the limit', `${long}${'1,'.repeat(2_000_001)}`],
  ])('with the same error for %s', async (_, text) => {
    const { source } = await open(streamOf(text, 5000));
    const error = await readAll(source, 1000).catch((thrown) => thrown);
    expect(`${error.code}: ${error.message}`).toBe(refused(text));
    expect(error.message).toContain(`line ${length + 2}`);
  });
});

describe('a mark that only a late row explains', () => {
  const ambiguous = `a;b\n${lines(() => '7;1,234\n')}`;
  const streamed = async (text: string) =>
    readAll((await open(streamOf(text, 5000, false), { columns: 'b' })).source, 9999);

  test('is read in one pass, even if that row shows it in another column', async () => {
    expect((await streamed(`${ambiguous}0,5;1\n`)).values[0]).toBe(1.234);
  });

  test.each(['', '0.5;1\n', '1;oops\n'])('is refused if the file ends in %j', async (end) => {
    await expect(streamed(ambiguous + end)).rejects.toThrow(/line 2, .*"1,234" is ambiguous/);
  });

  test('gets a warning if reading stops short', async () => {
    const { source, warnings } = await open(streamOf(ambiguous));
    await source.read(0, 1, new Float64Array(2));
    await source.close();
    expect(warnings).toEqual([expect.stringContaining('"1,234" is ambiguous')]);
  });
});

test.each([
  ['1,2,3\n', [3]],
  ['a,b\n1,2\n', [1, 2]],
  ['1\n2\n', [2]],
  [`${'1,'.repeat(70_000)}1\n`, [70_001]],
  [long, [null, 2]],
  ['1\n'.repeat(70_000), [null]],
])('the row count is known only if opening reached the end: %#', async (text, shape) => {
  const { source } = await open(streamOf(text));
  expect(source.shape).toEqual(shape);
  expect((await readAll(source, 5000)).shape).toEqual(read(text).shape);
});

test('a second pass gives the same rows, and no warning twice', async () => {
  const stream = streamOf(`${long}1,\n`);
  const { source, warnings } = await open(stream);
  const first = await readAll(source, 3000);
  expect(source.access).toBe('forward');
  expect((await readAll(source, 7000)).values.join()).toBe(first.values.join());
  await source.close();
  expect(warnings).toEqual([expect.stringContaining('an empty cell')]);
  expect(stream.open).toBe(0);
});

test('a pipe is read once, and in order', async () => {
  const { source } = await open(streamOf(long, 5000, false));
  const into = new Float64Array(4);
  expect(source.access).toBe('once');
  await expect(source.read(2, 2, into)).rejects.toThrow('cannot read from row 2');
  expect(await source.read(0, 2, into)).toBe(2);
  await expect(source.read(0, 2, into)).rejects.toThrow('A pipe is read once');
});

test('only a window of the text is read ahead', async () => {
  const stream = streamOf(Buffer.alloc(2 ** 24, '1.5,2.5\n'));
  const { source } = await open(stream);
  await source.read(0, 2 ** 18, new Float64Array(2 ** 19));
  expect(stream.given).toBeLessThanOrEqual(2 ** 21 + 2 ** 16);
  expect(source.fractionRead()).toBe(stream.given / 2 ** 24);
  await source.close();
  expect(stream.open).toBe(0);
});

test('a stream that cannot be opened as a table is released', async () => {
  const stream = streamOf(long);
  await expect(open(stream, { columns: 'c' })).rejects.toThrow('no column is named "c"');
  expect(stream.open).toBe(0);
});
