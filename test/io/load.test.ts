import { open } from 'node:fs/promises';
import { unzipSync } from 'fflate';
import { decodeNpy, encodeNpy, loadNpy } from 'lanework/io';
import { expect, test } from 'vitest';
import { codeOf, onEachBackend } from '../support/contexts.js';
import { expected, fixture, npyOf } from './support.js';

const members = unzipSync(fixture('stored.npz'));

onEachBackend('files and tensors', (get, backend) => {
  test('loadNpy and cx.tensor both give what NumPy held', async () => {
    for (const [name, { shape, values }] of expected('arrays')) {
      const bytes = members[`${name}.npy`];
      const array = decodeNpy(bytes);
      if (backend === 'gpu' && array.dtype === 'float64') continue;
      for (const tensor of [await loadNpy(get(), new Blob([bytes])), get().tensor(array)]) {
        expect([tensor.shape, tensor.dtype], name).toEqual([shape, array.dtype]);
        expect([...(await tensor.read())], name).toEqual(values);
        tensor.dispose();
      }
    }
  });

  test('a file handle goes in, and a compaction comes out', async () => {
    const file = await open(new URL('../fixtures/io/version1.npy', import.meta.url));
    const x = await loadNpy(get(), file, { dtype: 'float32' }).finally(() => file.close());
    const kept = x.compact(x.gt(2));
    const back = decodeNpy(encodeNpy({ data: await kept.read(), shape: kept.shape }));
    expect(back).toMatchObject({ shape: [3], data: Float32Array.of(2.5, 4, 5.5) });
  });

  test('a load that fails leaves no tensor behind', async () => {
    const before = get().stats().liveBytes;
    const file = new Blob([npyOf('<f4', 2, Float32Array.of(1, 0.5))]);
    expect(await codeOf(() => loadNpy(get(), file, { dtype: 'int32' }))).toBe('dtype');
    expect(await codeOf(() => loadNpy(get(), file.slice(0, -1)))).toBe('format');
    expect(await codeOf(() => loadNpy(get(), 'x.npy' as never))).toBe('format');
    await get().finish();
    expect(get().stats().liveBytes).toBe(before);
  });
});
