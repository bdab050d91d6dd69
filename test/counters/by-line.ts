// Runs a few lines of WGSL under `countLines`, on a device of the file's own.
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { countLines, summarise } from '../../src/counters/by-line/count-lines.js';
import { Usage } from '../../src/gpu/device.js';
import { toTriple } from '../../src/user-shader/launch.js';
import { plainDevice } from '../support/contexts.js';

export function lineCounter() {
  let device;
  beforeAll(async () => {
    device = await plainDevice();
  });
  afterAll(() => device.destroy());

  /**
   * `body` starts on line 1. `x` is read-only, and `y` and `sums` are writable, each of `words` zeros.
   * `i` is the invocation in its workgroup, `n` the workgroup's number, and `at` that of the invocation.
   */
  async function pass(body, options = {}) {
    const { head = '', x = 'array<f32>', y = 'array<f32>', words = 2 ** 15, handles } = options;
    const [grid, block] = [options.grid ?? 1, options.block ?? 32].map((n) => toTriple('it', n, 0));
    const code = `${head} fn body(i: u32, n: u32, at: u32, id: vec3u) { ${body}
      }
      @group(0) @binding(0) var<storage> x: ${x};
      @group(0) @binding(1) var<storage, read_write> y: ${y};
      @group(0) @binding(2) var<storage, read_write> sums: array<atomic<u32>>;
      var<workgroup> tile: array<f32, 1024>;
      @compute @workgroup_size(${block})
      fn main(@builtin(local_invocation_index) i: u32, @builtin(global_invocation_id) id: vec3u,
              @builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) grid: vec3u) {
        let n = group.x + grid.x * (group.y + grid.y * group.z);
        body(i, n, ${block.join(' * ')} * n + i, id);
      }`;
    const bindings = [0, 1, 2].map((binding) => {
      const size = 4 * words;
      const buffer = device.createBuffer({ size, usage: Usage.storage | Usage.copySrc });
      onTestFinished(() => buffer.destroy());
      return { group: 0, binding, buffer, offset: 0, size };
    });
    const launch = (encoder) => encoder.dispatchWorkgroups(...grid);
    const dispatch = { source: { name: 'paper', code }, bindings, handles, launch };
    const counts = await countLines(device, dispatch, { grid, block, signal: options.signal });
    await options.afterwards?.(bindings);
    return counts;
  }

  const count = async (body, options) => summarise([await pass(body, options)], new Set());
  return { pass, count, device: () => device };
}
