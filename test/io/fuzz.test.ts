// Whatever the bytes, a reader gives a whole array or a LaneworkError. The seeds are fixed.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { decodeCsv, decodeNpy, decodePng, openNpz } from 'lanework/io';
import { expect, test } from 'vitest';
import { fixture, npyWith, readArray, refusal, rejection } from './support.js';

const quiet = { onWarning() {} };

/** Runs `read` on each case, and gives how many were read and how many refused. */
function fuzz<T>(
  cases: fc.Arbitrary<T>,
  numRuns: number,
  read: (input: T) => { data; shape; dtype },
) {
  const outcomes = { read: 0, refused: 0 };
  const property = fc.property(cases, (input) => {
    const message = refusal(() => {
      const { data, shape, dtype } = read(input);
      const numbers = dtype.startsWith('complex') ? 2 : 1;
      expect(data.length).toBe(shape.reduce((count, length) => count * length, numbers));
    });
    outcomes[message === 'nothing was thrown' ? 'read' : 'refused']++;
    return message.length < 2000 && !/\p{Cc}/u.test(message);
  });
  fc.assert(property, { seed: 20_260_101, numRuns });
  return outcomes;
}

/** `file` with a few bytes changed, dropped or put in. */
const damaged = (file: Uint8Array) =>
  fc
    .array(fc.tuple(fc.nat(file.length), fc.nat(2), fc.uint8Array({ maxLength: 2 })), {
      minLength: 1,
      maxLength: 3,
    })
    .map((edits) => {
      const bytes = [...file];
      for (const [at, dropped, added] of edits) bytes.splice(at, dropped, ...added);
      return Uint8Array.from(bytes);
    });

const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((parts) => parts.join(''));

const body = new Uint8Array(64).fill(1);

test('.npy: damaged files', () => {
  const files = fc.oneof(...[1, 2, 3].map((version) => damaged(fixture(`version${version}.npy`))));
  const { read, refused } = fuzz(files, 6000, (file) => decodeNpy(file, quiet));
  expect(Math.min(read, refused)).toBeGreaterThan(300);
});

test('.npy: headers of tokens in any order', () => {
  const tokens = [
    ..."{ } ( ) [ ] : , ' \" \\ 0 3 -1 1e9 3L True None é __proto__ 'descr' 'shape' '<f8'".split(
      ' ',
    ),
    ...[' ', '\n', '\0', "'descr': '<i8', ", "'fortran_order': True, ", "'shape': ("],
  ];
  const headers = joined(tokens, 12).map((text) => npyWith(`{${text}`, body));
  expect(fuzz(headers, 6000, (file) => decodeNpy(file, quiet)).refused).toBeGreaterThan(5000);
});

test('.npy: well-formed headers with wild types and sizes', () => {
  const lengths = ['0', '1', '2', '3', '2147483647', '2147483648', '9'.repeat(19), '9'.repeat(400)];
  const headers = fc
    .tuple(
      fc.constantFrom('<', '>', '|', '=', ''),
      fc.constantFrom(...'b1 i1 u2 i4 i8 u8 f2 f4 f8 f0 f16 i3 c8 O U0 V8 M8[ns]'.split(' '), ''),
      fc.constantFrom('True', 'False'),
      fc.oneof(...[2, 10].map((maxLength) => fc.array(fc.constantFrom(...lengths), { maxLength }))),
    )
    .map(([order, code, fortran, shape]) =>
      npyWith(
        `{'descr': '${order}${code}', 'fortran_order': ${fortran}, 'shape': (${shape})}`,
        body,
      ),
    );
  const { read, refused } = fuzz(headers, 6000, (file) => decodeNpy(file, quiet));
  expect(Math.min(read, refused)).toBeGreaterThan(300);
});

test('.npy: headers as long as they may be', () => {
  for (const filler of ['(', '{', "'", ' ', '1,', '9', "'a': 'b', "]) {
    for (const opening of [
      '{',
      "{'shape': (",
      "{'descr': '<f8', 'fortran_order': True, 'shape': (",
    ]) {
      const text = Buffer.from(`${opening}${filler.repeat(1_000_000 / filler.length)})}`);
      const start = Buffer.from('\x93NUMPY\x02\x00\0\0\0\0', 'latin1');
      start.writeUInt32LE(text.length, 8);
      const file = Buffer.concat([start, text, new Uint8Array(filler === '1,' ? 8 : 0)]);
      expect(refusal(() => decodeNpy(file))).toMatch(/^(format|limit): .{10,500}$/);
    }
  }
});

test('.npz: damaged files', () => {
  const read = (file) => openNpz(file, quiet).get('fine');
  expect(fuzz(damaged(fixture('refused.npz')), 1000, read).refused).toBeGreaterThan(100);
});

test('PNG: damaged files', () => {
  const files = fc.oneof(
    ...['palette2', 'grey16-interlaced'].map((n) => damaged(fixture(`${n}.png`))),
  );
  expect(fuzz(files, 1000, (file) => decodePng(file, quiet)).refused).toBeGreaterThan(100);
});

test('text: pieces of tables in any order', () => {
  const pieces = [
    ...'1 25 0.5 1,234 x NA nan - e # #N/A " "" , , ; | sep='.split(' '),
    ...' \t\n\n\n\r',
  ];
  const options = fc.record(
    {
      columns: fc.constantFrom<string | number>('x', 1, 2),
      header: fc.boolean(),
      decimal: fc.constantFrom('.' as const, ',' as const),
      delimiter: fc.constantFrom(',', ' '),
      ignoreLines: fc.constant([2]),
    },
    { requiredKeys: [] },
  );
  const cases = fc.tuple(joined(pieces, 16), fc.oneof(fc.constant({}), options));
  const { read, refused } = fuzz(cases, 5000, ([text, set]) =>
    decodeCsv(text, { ...set, ...quiet }),
  );
  expect(Math.min(read, refused)).toBeGreaterThan(300);
});

/** As `fuzz`, for `openArray`. */
async function fuzzOpen(cases: fc.Arbitrary<[string | Uint8Array, object]>, numRuns: number) {
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(cases, async ([file, options]) => {
    const message = await rejection(
      readArray(file, { memory: 2 ** 20, ...options }, 50).then(({ values, shape, dtype }) => {
        const numbers = dtype.startsWith('complex') ? 2 : 1;
        expect(values.length).toBe(shape.reduce((count, length) => count * length, numbers));
      }),
    );
    outcomes[message === 'nothing was thrown' ? 'read' : 'refused']++;
    return message.length < 2000 && !/\p{Cc}/u.test(message);
  });
  await fc.assert(property, { seed: 20_260_101, numRuns });
  return Math.min(outcomes.read, outcomes.refused);
}

const damagedOneOf = (...files: (string | Uint8Array)[]) =>
  fc.oneof(...files.map((file) => damaged(Buffer.from(file))));

test('JSON: values of any form, and damaged files', async () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(1, 2.5, null, true, 'NaN', 'x', 1e300),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(fc.constantFrom('a', 'b', '1', '__proto__'), tie('value')),
    ),
  }));
  const files = fc.oneof(
    value.map((each) => JSON.stringify(each)),
    damagedOneOf(
      '[[1.5, NaN], [-Infinity, 12345678901234567890]]',
      '{"version":1,"shape":[2,1],"dtype":"complex64","data":[[[1,2]],[[3,"NaN"]]]}',
    ),
  );
  const columns = fc.constantFrom(undefined, undefined, 'a', 1, ['a', 'b'], [2, 1], '__proto__');
  const options = fc.record({ name: fc.constant('f.json'), columns });
  expect(await fuzzOpen(fc.tuple(files, options), 2000)).toBeGreaterThan(100);
});

test('Matrix Market: any banner over any lines', async () => {
  const word = fc.constantFrom(...'1 1 1 2 2 0 -1 1.5 nan x % 1e999 99999999999'.split(' '));
  const line = fc.array(word, { minLength: 1, maxLength: 4 }).map((words) => words.join(' '));
  const files = fc
    .tuple(
      fc.constantFrom('array', 'coordinate'),
      fc.constantFrom('real', 'integer', 'complex', 'pattern'),
      fc.constantFrom('general', 'symmetric', 'skew-symmetric', 'hermitian'),
      fc.oneof(
        fc.constantFrom('\n1 1', '\n2 2 1'),
        line.map((sizes) => `\n${sizes}`),
      ),
      fc.array(line, { maxLength: 2 }).map((lines) => ['', ...lines].join('\n')),
    )
    .map((parts) => `%%MatrixMarket matrix ${parts.join(' ')}`);
  expect(await fuzzOpen(fc.tuple(files, fc.constant({})), 3000)).toBeGreaterThan(30);
});

test('gzip, and .npy as a source: damaged files', async () => {
  const npy = fixture('version1.npy');
  const files = damagedOneOf(npy, gzipSync(npy), Buffer.concat([gzipSync('[1,'), gzipSync('2]')]));
  expect(await fuzzOpen(fc.tuple(files, fc.constant({})), 1000)).toBeGreaterThan(50);
});
