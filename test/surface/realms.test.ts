// Values from another realm, as Jest or an iframe gives them, and from a second copy of the library.
import { runInNewContext as elsewhere } from 'node:vm';
import { LaneworkError } from 'lanework';
import { decodeCsv, decodeNpy, encodeNpy, loadNpy } from 'lanework/io';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import * as built from '../../dist/index.js';
import { drive, wait } from '../../src/coroutine.js';
import { messageOf } from '../../src/errors.js';
import { inputOf, wrapDecodeErrors } from '../../src/io/input.js';
import { onEachBackend } from '../support/contexts.js';

onEachBackend('values from another realm', (get) => {
  test.each([
    ['Float32Array.of(1, 2, 3)', 'float32'],
    ['Int32Array.of(0, 1, 2, 3).subarray(1)', 'int32'],
    ['Uint8ClampedArray.of(1, 2, 3)', 'uint8'],
    ['new Uint16Array(new SharedArrayBuffer(6)).fill(1).fill(2, 1).fill(3, 2)', 'uint16'],
    ['[1, 2, 3]', 'float32'],
    ['({ data: Int8Array.of(3, 2, 1), shape: [3], stride: [-1], offset: 2 })', 'int8'],
  ])('%s makes a tensor, and can be written to one', async (source, dtype) => {
    const [made, written] = [get().tensor(elsewhere(source)), get().zeros([3])];
    written.write(elsewhere(source));
    expect(made.dtype).toBe(dtype);
    expect(await made.mul(10).add(written).toArray()).toEqual([11, 22, 33]);
  });

  test('operands, shapes, options and bindings', async () => {
    const x = get().tensor([1, 2, 3, 4], elsewhere('[2, 2]'));
    const sums = x.mul(elsewhere('Float32Array.of(1, 10)')).sum(elsewhere('({ axis: 1 })'));
    const bindings = Object.assign(elsewhere('({ k: [100, 200] })'), { sums });
    const [total] = await get().read(elsewhere('Array').of(get().formula('sums + k', bindings)));
    expect([...total]).toEqual([121, 243]);
  });

  test('the promise of a callback is awaited', async () => {
    const later = elsewhere('(work) => new Promise((go) => setTimeout(go)).then(work)', {
      setTimeout,
    });
    const x = get().zeros([2]);
    await x.map((view) => later(() => view.fill(7)));
    const table = get().lazy(9, 'float32', () => later(() => elsewhere('Float32Array.of(1, 2)')));
    expect(await x.add(await table.get([3, 5])).toArray()).toEqual([8, 9]);
  });

  test('a signal cancels with its own reason', async () => {
    const signal = elsewhere(
      '({ reason: new Error("stop"), throwIfAborted() { throw this.reason; } })',
    );
    await expect(get().arange(3).read({ signal })).rejects.toBe(signal.reason);
  });
});

test.each(['ArrayBuffer', 'SharedArrayBuffer'])(
  "files are read from another realm's %s",
  (kind) => {
    const copy = elsewhere(`(bytes) => {
    const buffer = new ${kind}(bytes.length);
    new Uint8Array(buffer).set(bytes);
    return buffer;
  }`);
    const file = encodeNpy(elsewhere('({ data: Int16Array.of(4, -5), shape: [2] })'));
    expect(decodeNpy(copy(file)).data).toEqual(Int16Array.of(4, -5));
    expect(decodeCsv(copy(Buffer.from('1,2\n'))).data).toEqual(Float64Array.of(1, 2));
  },
);

test("a coroutine waits for another realm's promise", async () => {
  const doubled = function* (value) {
    return 2 * (yield* wait(value));
  };
  expect(await drive(doubled(elsewhere('Promise.resolve(4)')))).toBe(8);
});

describe('errors', () => {
  test("another realm's are quoted by their message, and classed by their name", () => {
    const error = elsewhere('new RangeError("Array buffer allocation failed")');
    const decode = () => {
      throw error;
    };
    expect(messageOf(error)).toBe('Array buffer allocation failed');
    expect(() => wrapDecodeErrors(inputOf('file', {}), 'it is damaged', decode)).toThrow(
      expect.objectContaining({ code: 'limit' }),
    );
  });

  test('a LaneworkError is recognised from another build or realm, and nothing else is', () => {
    const name = 'LaneworkError';
    expect(built.LaneworkError).not.toBe(LaneworkError);
    const ours = [
      new built.LaneworkError('shape', ''),
      Object.assign(elsewhere('new Error()'), { name }),
    ];
    for (const error of ours) expect(error instanceof LaneworkError).toBe(true);
    for (const other of [new Error(), elsewhere('new Error()'), { name }, name, null, undefined])
      expect(other instanceof LaneworkError).toBe(false);
  });

  test('a subclass has only its own instances', () => {
    class Special extends LaneworkError {
      name = 'Special';
    }
    expect(new LaneworkError('shape', '') instanceof Special).toBe(false);
    expect(new Special('shape', '') instanceof Special).toBe(true);
    expect(new Special('shape', '') instanceof LaneworkError).toBe(true);
  });
});

onEachBackend('beside another build', (get) => {
  let other;
  beforeAll(async () => void (other = await built.createContext({ backend: 'cpu', threads: 1 })));
  afterAll(() => other.dispose());

  const wgsl = `@group(0) @binding(0) var<storage, read_write> x: array<f32>;
    @compute @workgroup_size(1) fn main() { x[0] = 1; }`;

  test.each(
    Object.entries({
      operand: (cx, theirs) => cx.zeros([1]).add(theirs),
      list: (cx, theirs) => cx.stack([theirs, theirs]),
      options: (cx, theirs) => cx.zeros([1]).sum(theirs),
      binding: (cx, theirs) => cx.formula('theirs + 1', { theirs }),
      target: (cx, theirs) => cx.assign([[theirs, 1]]),
      read: (cx, theirs) => cx.read([theirs]),
      entries: (cx, theirs) => cx.lazy(1, 'float32', () => theirs).get([0]),
      shader: async (cx, x) => (await cx.kernel({ wgsl, equivalent: { x: '1' } })).run({ x }),
    }),
  )("its tensor is another context's: %s", async (_, use) => {
    await expect(async () => use(get(), other.zeros([1]))).rejects.toThrow('another context');
  });

  test('its context can be given to lanework/io', async () => {
    const file = new Blob([encodeNpy({ data: await get().arange(3).read(), shape: [3] })]);
    expect(await (await loadNpy(other, file)).add(1).toArray()).toEqual([1, 2, 3]);
  });
});
