// The parts of the queue that need no server. The rest is in test/cluster.
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { relative } from 'node:path';
import { describe, expect } from 'vitest';
import { addressOf, hideCredentials } from '../../src/cli/queue/address.js';
import { locateUnderRoot } from '../../src/cli/queue/locate.js';
import { pack, unpack } from '../../src/cli/queue/pack.js';
import { PassWindow } from '../../src/cli/queue/pass-window.js';
import { encodeResult } from '../../src/cli/queue/protocol.js';
import { errorOf, failureOf } from '../../src/cli/queue/reply.js';
import { fileBindingsOf, filesOf, Root } from '../../src/cli/queue/root.js';
import { specFromJson, specToJson } from '../../src/cli/queue/spec-json.js';
import { LaneworkError } from '../../src/errors.js';
import { decodedArray } from '../../src/io/array.js';
import { bytesOf } from '../../src/tensor/dtype.js';
import { onPosix, test } from './support.js';

describe('the URL', () => {
  test('gives the user, password, database and TLS, and is shown without the first two', () => {
    expect(addressOf('rediss://ada:p%40ss@[::1]:7000/3', {})).toEqual({
      ...{ host: '::1', port: 7000, tls: true, db: 3, username: 'ada', password: 'p@ss' },
      shown: 'rediss://[::1]:7000/3',
    });
  });

  test('and the password may come from the environment, and have no default', () => {
    const env = { LANEWORK_QUEUE: 'redis://head', LANEWORK_QUEUE_PASSWORD: 'secret' };
    expect(addressOf(true, env)).toMatchObject({ host: 'head', port: 6379, password: 'secret' });
    expect(addressOf('redis://:own@other', env)).toMatchObject({ host: 'other', password: 'own' });
    expect(() => addressOf(true, {})).toThrow('--queue needs a URL');
    expect(() => addressOf('', env)).toThrow('--queue needs a URL');
  });

  test.for([
    'redis://',
    'head:6379',
    'http://:secret@head',
    'redis://:se/cret@head',
    'redis://ada:12/secret@head',
    'redis://ada:12#secret@head',
    'redis://:secret%@head',
    'redis://head?password=secret',
  ])('%s is refused, and not repeated', (url) => {
    expect(() => addressOf(url, {})).toThrow(/^--queue takes a URL(?!.*cret)/);
  });

  test('loses its credentials in a message, and other text is kept', () => {
    const words = ['a@b', '--queu=redis://ada:se@cret@head', 'redis://head?password=secret'];
    expect(hideCredentials(words.join(' '), words)).toBe(
      'a@b --queu=redis://***@head redis://head?***',
    );
  });

  test('is not printed when it is misplaced on the command line', async ({ folder }) => {
    const url = 'redis://:secret@head';
    const lines = [
      ['eval', '1', url],
      ['eval', '1', `--queu=${url}`],
    ];
    for (const { status, stderr } of await Promise.all(lines.map((line) => folder.run(line)))) {
      expect([status, stderr]).toEqual([2, expect.stringContaining('redis://***@head')]);
    }
  });
});

describe('what travels', () => {
  const nanWithPayload = new Float32Array(Uint32Array.of(0x7fa00001, 0x80000000, 1).buffer);
  const arrays = [
    decodedArray(Uint8Array.of(1, 0, 1), [3], 'bool'),
    decodedArray(nanWithPayload, [3, 1], 'float32'),
    decodedArray(Float64Array.of(-0, Infinity), [], 'complex128'),
    decodedArray(new Int16Array(0), [0, 4], 'int16'),
  ];

  test('keeps every bit of an array, at any alignment', () => {
    const back = unpack('it', Uint8Array.of(0, ...pack('é', arrays)).subarray(1));
    const bits = ({ data, shape, dtype }) => [[...bytesOf(data)], shape, dtype];
    expect([back.about, back.arrays.map(bits)]).toEqual(['é', arrays.map(bits)]);
  });

  test('is refused if it is cut short or too long', () => {
    const bytes = pack(null, arrays);
    for (let length = 0; length < bytes.length; length++) {
      expect(() => unpack('it', bytes.subarray(0, length))).toThrow('it is malformed');
    }
    expect(() => unpack('it', Buffer.concat([bytes, bytes]))).toThrow('it is malformed');
  });

  const values = [NaN, -0, -Infinity, 0.1, '2.0', true, { path: 'a.csv', part: 'depth' }];
  const spec = {
    formula: 'a',
    bindings: values.map((value, at) => [`v${at}`, value] as const),
    results: [''],
    dtypes: [['', 'float32']] as const,
    reading: { header: false, missing: ['NA'] },
  };
  const json = JSON.parse(JSON.stringify(specToJson(spec)));

  test('keeps the numbers that JSON lacks', () => {
    expect(specFromJson(json)).toEqual(spec);
  });

  test.for([
    ['formula', 1],
    ['bindings', [['x', { path: '*', matches: [] }]]],
    ['bindings', [['x', null]]],
    ['dtypes', [['x', 'float128']]],
    ['reading', { spell: 'code' }],
    ['unheardOf', true],
  ] as const)('is refused with a wrong %s', ([field, value]) => {
    expect(() => specFromJson({ ...json, [field]: value })).toThrow(`malformed, in its ${field}`);
  });

  test("keeps an error's code and message, but no terminal escape", () => {
    const error = errorOf(failureOf(new LaneworkError('formula', 'one\n\x1b[2J')));
    expect(error).toMatchObject({ code: 'formula', message: 'one\n\ufffd[2J' });
  });
});

describe('a pass', () => {
  /** A pass of 8 pieces with a window of 3, whose tasks the test answers. */
  function startPass() {
    const waiting = new Map<number, (outcome) => void>();
    const stored = new Map();
    const pieces = Array.from({ length: 8 }, (_, start) => ({ start, count: 1, carries: [] }));
    const transport = {
      window: () => 3,
      send: ({ piece }, answer) => void waiting.set(piece.start, answer),
      list: async () => stored,
      take: async (name) =>
        stored.has(name) ? encodeResult({ name, engine: '', warnings: [], arrays: [] }) : undefined,
      wait: (answered) => answered,
    };
    const window = new PassWindow(transport, pieces, ({ start }) => `${start}`);
    const answer = (index, outcome) => {
      const tell = waiting.get(index);
      waiting.delete(index);
      if (typeof outcome === 'string') stored.set(`${index}`, outcome);
      tell(outcome);
    };
    const take = async () => (await window.take()).name;
    return { take, answer, stored, sent: () => [...waiting.keys()] };
  }

  test('goes on past a late piece, but not while results wait in Redis', async () => {
    const { take, answer, sent } = startPass();
    const first = take();
    answer(1, 'file');
    expect(sent()).toEqual([0, 2, 3]);
    answer(3, 'redis');
    answer(2, 'redis');
    expect(sent()).toEqual([0]);
    answer(0, 'redis');
    expect([await first, await take(), await take(), await take()]).toEqual(['0', '1', '2', '3']);
    expect(sent()).toEqual([4, 5, 6]);
  });

  test("fails with the first piece's error, and sends nothing after one", async () => {
    const { take, answer, sent } = startPass();
    const first = take();
    answer(2, new Error('third'));
    answer(0, 'file');
    expect(sent()).toEqual([1]);
    answer(1, new Error('second'));
    expect(await first).toBe('0');
    await expect(take()).rejects.toThrow('second');
  });

  test('sends again the pieces whose results are lost', async () => {
    const { take, answer, stored, sent } = startPass();
    const first = take();
    for (const index of [2, 1, 0]) answer(index, 'redis');
    stored.clear();
    await expect.poll(sent, { interval: 1 }).toEqual([0, 1, 2]);
    answer(0, 'redis');
    expect(await first).toBe('0');
  });
});

test.runIf(onPosix)('a sender takes only regular files under its root', async ({ folder }) => {
  mkdirSync(folder.path('root/sub'), { recursive: true });
  folder.write({ 'root/sub/x.npy': '', 'root/..x.npy': '', 'root-too.npy': '' });
  symlinkSync('../root-too.npy', folder.path('root/link.npy'));
  execFileSync('mkfifo', [folder.path('root/pipe')]);
  const root = new Root(folder.path('root'));
  const namesOf = async (path) => {
    const spec = {
      formula: 'x',
      bindings: [['x', { path }]],
      results: [],
      dtypes: [],
      reading: {},
    };
    const located = await locateUnderRoot(spec, root.path);
    return filesOf(fileBindingsOf(located)[0]).map((file) => root.nameOf(file));
  };

  const file = folder.path('root/sub/x.npy');
  const fromHere = relative('.', file);
  for (const typed of [
    'sub/x.npy',
    'sub/*.npy',
    file,
    fromHere,
    fromHere.replace('x.npy', '?.*'),
  ]) {
    expect(await namesOf(typed)).toEqual(['sub/x.npy']);
  }
  expect(await namesOf('..x.npy')).toEqual(['..x.npy']);
  for (const [typed, message] of [
    ['../root-too.npy', 'root-too.npy is outside the root'],
    [folder.path('*.npy'), 'root-too.npy is outside the root'],
    ['link.npy', 'link.npy leads, by a link, outside the root'],
    ['pipe', 'pipe is not a regular file'],
    ['sub', 'sub is not a regular file'],
    ['-', 'workers cannot read standard input'],
    ['none.npy', 'cannot read none.npy: no such file'],
    ['none*.npy', 'no file matches this pattern'],
  ]) {
    await expect(namesOf(typed)).rejects.toThrow(message);
  }
  expect(() => new Root(file)).toThrow('is not a folder');
});
