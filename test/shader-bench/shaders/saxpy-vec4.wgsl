// result = a * x + y, four elements for each invocation.
struct Params {
  n: u32,
  a: f32,
}

override BLOCK: u32 = 64;

@group(0) @binding(0) var<storage> x: array<vec4f>;
@group(0) @binding(1) var<storage> y: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> result: array<vec4f>;
@group(0) @binding(3) var<uniform> params: Params;

@compute @workgroup_size(BLOCK)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= params.n) { return; }
  result[id.x] = params.a * x[id.x] + y[id.x];
}
