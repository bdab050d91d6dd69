import { describe, expect, test } from 'vitest';
import { describeAdapter, openDevice } from '../../src/gpu/device.js';
import { classify } from '../../src/schedule/classify.js';

const [bc, astc, etc2] = ['bc', 'astc', 'etc2'].map((name) => `texture-compression-${name}`);
const f16 = 'shader-f16';
const offering = (kibibytes, features) => ({
  features: new Set(features),
  limits: { maxComputeWorkgroupStorageSize: 1024 * kibibytes },
});

describe('by its names', () => {
  test.each([
    ['discrete', { vendor: 'nvidia', architecture: 'ampere' }],
    ['integrated', { vendor: 'nvidia', description: 'NVIDIA Tegra Orin (nvgpu)' }],
    ['discrete', { vendor: 'amd', device: 'radeon-rx-6800', description: 'AMD Radeon RX 6800' }],
    ['discrete', { vendor: 'amd', architecture: 'rdna-3', device: 'amd-radeon-tm-rx-7600s' }],
    ['discrete', { vendor: 'amd', description: 'AMD Radeon PRO W7900' }],
    ['discrete', { vendor: 'amd', description: 'Radeon RX Vega 64' }],
    ['integrated', { vendor: 'amd', description: 'AMD Radeon(TM) RX Vega 11 Graphics' }],
    ['integrated', { vendor: 'amd', architecture: 'rdna-3', description: 'AMD Radeon 780M' }],
    ['integrated', { vendor: 'amd', architecture: 'rdna-2', description: 'AMD Radeon Graphics' }],
    ['integrated', { vendor: 'amd', architecture: 'rdna-2' }],
    ['integrated', { vendor: 'amd', architecture: 'rdna-3' }],
    ['integrated', { vendor: 'samsung', architecture: 'rdna-2' }],
    ['discrete', { vendor: 'intel', architecture: 'gen-12hp' }],
    ['discrete', { vendor: 'intel', architecture: 'xe-2hpg' }],
    ['discrete', { vendor: 'intel', description: 'Intel(R) Arc(TM) A770 Graphics' }],
    ['discrete', { vendor: 'intel', device: 'intel-r-arc-tm-b580-graphics' }],
    ['integrated', { vendor: 'intel', description: 'Intel(R) Arc(TM) Graphics' }],
    ['integrated', { architecture: 'xe-2lpg', description: 'Intel(R) Arc(TM) 140V GPU' }],
    ['integrated', { vendor: 'intel', architecture: 'gen-12lp' }],
    ['integrated', { vendor: 'apple', architecture: 'metal-3' }],
    ['integrated', { vendor: 'qualcomm', architecture: 'adreno-7xx' }],
    ['software', { vendor: 'mesa', description: 'llvmpipe (LLVM 15)' }],
    ['software', { vendor: 'mesa', architecture: 'software' }],
    ['software', { vendor: 'microsoft', architecture: 'warp' }],
    ['software', { vendor: 'google', architecture: 'swiftshader' }],
    ['software', { isFallbackAdapter: true }],
    ['integrated', {}],
  ])('an adapter is %s: %j', (expected, info) => expect(classify(info)).toBe(expected));

  test.each([
    ['discrete', 'nvidia', 'a device with default limits', offering(16, [])],
    ['integrated', 'nvidia', 'the texture formats of phones', offering(48, [bc, astc, etc2])],
    ['integrated', 'intel', "the limits of NVIDIA's cards", offering(48, [bc, f16])],
  ])('an adapter is %s: by %s, with %s', (expected, vendor, _, offered) => {
    expect(classify({ vendor }, offered)).toBe(expected);
  });
});

const nameless = { vendor: '', architecture: '', device: '', description: '' };

// Subgroups of 4 to 128 are what WebGPU reports when it does not give their width.
test.each([
  ['discrete', 'a GeForce', 48, [32, 32], [bc, f16]],
  ['discrete', 'a GeForce with no width given', 48, [4, 128], [bc, f16]],
  ['discrete', 'a GeForce in a browser that has no widths', 48, [], [bc, f16]],
  ['integrated', 'a GeForce under Direct3D', 32, [32, 32], [bc, f16]],
  ['integrated', 'a Tegra', 48, [32, 32], [bc, f16, astc, etc2]],
  ['integrated', 'an Apple M1', 32, [32, 32], [bc, f16, astc, etc2]],
  ['integrated', 'RDNA, as a card or not', 64, [32, 64], [bc, f16]],
  ['integrated', 'an older part, rounded to 48 KiB', 48, [32, 64], [bc]],
  ['integrated', 'the same with no width given', 48, [4, 128], [bc]],
  ['integrated', 'an Intel part with 48 KiB', 48, [16, 32], [bc, f16]],
  ['integrated', 'the same under Mesa, with no width given', 48, [4, 128], [bc, f16, etc2]],
  ['integrated', 'a device that asked for no texture format', 48, [4, 128], [f16]],
  ['integrated', 'default limits', 16, [4, 128], []],
])('with no names, an adapter is %s: %s', (expected, _, kibibytes, widths, features) => {
  const [subgroupMinSize, subgroupMaxSize] = widths;
  const info = { ...nameless, subgroupMinSize, subgroupMaxSize };
  expect(classify(info, offering(kibibytes, features))).toBe(expected);
});

test.each([
  ['discrete', nameless, [bc, f16]],
  ['integrated', { vendor: 'nvidia' }, [bc, f16, astc]],
])(
  "a device is %s, as its adapter is, without that one's features",
  async (kind, info, features) => {
    const adapter = {
      info,
      ...offering(48, features),
      requestDevice: async ({ requiredFeatures }) => ({
        adapterInfo: info,
        ...offering(48, requiredFeatures),
      }),
    };
    expect(describeAdapter(await openDevice(adapter))).toMatchObject({
      class: kind,
      features: [f16],
    });
  },
);
