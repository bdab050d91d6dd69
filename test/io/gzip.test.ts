import { gzipSync } from 'node:zlib';
import { decodeCsv, decodeNpy, encodeNpz } from 'lanework/io';
import { expect, test } from 'vitest';
import { gunzipped } from '../../src/io/gzip.js';
import { inputOf } from '../../src/io/input.js';
import { openArray } from '../../src/io/open.js';
import { fixture, npyOf, pipeOf, readArray, refusal, rejection } from './support.js';

async function gunzip(file: Uint8Array, chunkSize = 5000) {
  const packed = { repeats: false, chunks: () => pipeOf(file, chunkSize), fractionRead: () => 0 };
  const parts = [];
  for await (const part of gunzipped(inputOf('f', {}), packed).chunks()) parts.push(part);
  return Buffer.concat(parts).toString();
}

const text = Array.from({ length: 60 }, (_, i) => `${i},${i * i}\n`).join('');
const noise = Float64Array.from({ length: 20_000 }, (_, i) => Math.sin(i));

/** A member with a file name and an extra field, as gzip and bgzip write. */
function withFields(member: Buffer, extra = 6) {
  const length = Buffer.from([extra % 256, extra >> 8]);
  const fields = [length, Buffer.alloc(extra, 7), Buffer.from('a.csv\0')];
  return Buffer.concat([member.subarray(0, 10).with(3, 12), ...fields, member.subarray(10)]);
}

test.each([
  ['a table', Buffer.from(text.repeat(300))],
  ['.npy', npyOf('<f8', noise.length, noise)],
  ['.npz', encodeNpz({ a: { data: noise, shape: [noise.length] } })],
  ['PNG', fixture('grey16.png')],
  ['JSON', Buffer.from(JSON.stringify([...noise]))],
  [
    'Matrix Market',
    Buffer.from(`%%MatrixMarket matrix array real general\n100 200\n${noise.join('\n')}`),
  ],
])('%s reads the same in gzip, from a file or a pipe', async (_, file) => {
  const plain = await readArray(file);
  expect(plain.values.length).toBeGreaterThan(1);
  const packed = gzipSync(file);
  for (const form of [packed, pipeOf(packed), gzipSync(packed)]) {
    expect(await readArray(form)).toEqual(plain);
  }
});

test('members are joined, wherever the chunks end', async () => {
  const members = [
    withFields(gzipSync(text)),
    gzipSync(''),
    gzipSync('end', { level: 0 }),
    gzipSync(''),
  ];
  for (const size of [1, 2, 3, 7, 11, 64, 5000]) {
    expect(await gunzip(Buffer.concat(members), size)).toBe(`${text}end`);
  }
  const longHeader = withFields(gzipSync('b'), 65_535);
  expect(await gunzip(Buffer.concat([gzipSync('a'), longHeader]))).toBe('ab');
});

test('zeros may follow the last member, and nothing else may', async () => {
  for (const zeros of [1, 3, 4, 9, 20_000]) {
    expect(await gunzip(Buffer.concat([gzipSync(text), Buffer.alloc(zeros)]))).toBe(text);
  }
  for (const excess of ['\n', '1,2\n3,4\n', `${'\0'.repeat(9000)}1`]) {
    expect(await rejection(gunzip(Buffer.concat([gzipSync(text), Buffer.from(excess)])))).toBe(
      'format: f: the gzip data is followed by bytes that are not gzip.',
    );
  }
});

test('a file that is cut anywhere within a member is truncated', async () => {
  const first = gzipSync(text);
  const file = Buffer.concat([first, withFields(gzipSync(text, { level: 0 })), gzipSync('')]);
  const ends = [first.length, file.length - gzipSync('').length];
  for (let at = 2; at < file.length; at++) {
    if (ends.includes(at)) continue;
    expect(await rejection(gunzip(file.subarray(0, at)))).toBe(
      `format: f: the gzip data is truncated, after ${at} bytes.`,
    );
  }
});

test('zeros in a member that is cut short are not taken for its end', async () => {
  const zeros = gzipSync(Buffer.alloc(100), { level: 0 }).subarray(0, 80);
  expect(await rejection(gunzip(Buffer.concat([gzipSync(text), zeros])))).toContain('truncated');
});

test('no flipped bit gives other bytes', async () => {
  const file = Buffer.concat([gzipSync(text), gzipSync(text)]);
  let refused = 0;
  for (let at = 0; at < file.length; at++) {
    const reading = gunzip(file.with(at, file[at] ^ (1 << (at % 8))));
    const message = await rejection(reading.then((found) => expect(found).toBe(text + text)));
    if (message.startsWith('format: f: the gzip data is')) refused++;
  }
  // Only the time and the hints in the two headers have no check.
  expect(refused).toBeGreaterThan(file.length - 20);
});

test('the checksum is verified once the last row has been read', async () => {
  const file = gzipSync(npyOf('<f8', noise.length, noise));
  const source = await openArray(file.with(-8, file.at(-8) ^ 1), { name: 'f' });
  expect(await rejection(source.read(0, noise.length, new Float64Array(noise.length)))).toBe(
    'format: f: the gzip data is damaged: its checksum is wrong.',
  );
});

test('a file that unpacks without end stops at the memory limit', async () => {
  const filler = gzipSync(Buffer.alloc(2 ** 20, '1,'));
  for (const start of ['[', fixture('grey8.png'), 'PK\x03\x04']) {
    async function* endless() {
      for (yield gzipSync(start); ;) yield filler;
    }
    expect(await rejection(readArray(endless(), { memory: 4e6 }))).toMatch(
      /^limit: f: .* cannot be read in pieces, .* where the limit is 4 MB/,
    );
  }
});

test('layer upon layer is refused', async () => {
  const file = gzipSync(gzipSync(gzipSync(gzipSync(text))));
  expect(await rejection(readArray(file))).toContain('compressed more than 3 times over');
});

test('the readers of one format say what reads gzip and Parquet', () => {
  for (const decode of [decodeCsv, decodeNpy]) {
    for (const file of [gzipSync(text), Buffer.from('PAR1\x15\x04')]) {
      expect(refusal(() => decode(file))).toMatch(/(gzip|Parquet file), which openArray/);
    }
  }
});
