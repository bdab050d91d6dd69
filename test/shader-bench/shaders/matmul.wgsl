// c = a @ b, one element for each invocation.
struct Sizes {
  M: u32,
  N: u32,
  K: u32,
}

@group(0) @binding(0) var<uniform> sizes: Sizes;
@group(0) @binding(1) var<storage> a: array<f32>;
@group(0) @binding(2) var<storage> b: array<f32>;
@group(0) @binding(3) var<storage, read_write> c: array<f32>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.y >= sizes.M || id.x >= sizes.N) { return; }
  var sum = 0.0;
  for (var k = 0u; k < sizes.K; k++) {
    sum += a[id.y * sizes.K + k] * b[k * sizes.N + id.x];
  }
  c[id.y * sizes.N + id.x] = sum;
}
