// y = W x + bias, with one invocation for each row of W.
struct Shape { rows: u32, cols: u32 }

@group(0) @binding(0) var<storage> weights: array<f32>;
@group(0) @binding(1) var<storage> bias: array<f32>;
@group(0) @binding(2) var<storage> x: array<f32>;
@group(0) @binding(3) var<storage, read_write> y: array<f32>;
@group(1) @binding(0) var<uniform> shape: Shape;

@compute @workgroup_size(64)
fn gemv(@builtin(global_invocation_id) id: vec3u) {
  let r = id.x;
  if r >= shape.rows { return; }
  var sum = bias[r];
  for (var c = 0u; c < shape.cols; c++) {
    sum += weights[r * shape.cols + c] * x[c];
  }
  y[r] = sum;
}
