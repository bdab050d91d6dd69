// Adds up `values` into `total`, through workgroup memory.
override BLOCK: u32 = 64;
override ITEMS: u32 = 1;

@group(0) @binding(0) var<storage> values: array<u32>;
@group(0) @binding(1) var<storage, read_write> total: atomic<u32>;
var<workgroup> tile: array<u32, BLOCK * ITEMS>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  for (var k = lane; k < BLOCK * ITEMS; k += BLOCK) {
    let i = group.x * BLOCK * ITEMS + k;
    if (i < arrayLength(&values)) { tile[k] = values[i]; }
  }
  workgroupBarrier();
  var sum = 0u;
  for (var k = 0u; k < ITEMS; k++) { sum += tile[lane * ITEMS + k]; }
  atomicAdd(&total, sum);
}
