// result = alpha * lhs * rhs, with a block of TM rows by TN columns in each invocation's registers.
struct Uniforms {
  dimAOuter : u32,
  dimBOuter : u32,
  dimInner : u32,
  alpha : f32,
};

@group(0) @binding(0) var<storage, read> lhs : array<f32>;
@group(0) @binding(1) var<storage, read> rhs : array<f32>;
@group(0) @binding(2) var<storage, read_write> result : array<f32>;
@group(0) @binding(3) var<uniform> uniforms : Uniforms;

const TM : u32 = 4;
const TN : u32 = 4;

@compute @workgroup_size(8, 8, 1)
fn main(@builtin(global_invocation_id) gid : vec3<u32>) {
  let rowStart = gid.y * TM;
  let colStart = gid.x * TN;
  if (rowStart >= uniforms.dimAOuter || colStart >= uniforms.dimBOuter) {
    return;
  }

  var acc : array<array<f32, TN>, TM>;
  for (var k = 0u; k < uniforms.dimInner; k = k + 1u) {
    var cached : array<f32, TN>;
    for (var j = 0u; j < TN; j = j + 1u) {
      cached[j] = rhs[k * uniforms.dimBOuter + min(colStart + j, uniforms.dimBOuter - 1u)];
    }
    for (var i = 0u; i < TM; i = i + 1u) {
      let a = lhs[min(rowStart + i, uniforms.dimAOuter - 1u) * uniforms.dimInner + k];
      for (var j = 0u; j < TN; j = j + 1u) {
        acc[i][j] = fma(a, cached[j], acc[i][j]);
      }
    }
  }

  for (var i = 0u; i < TM; i = i + 1u) {
    for (var j = 0u; j < TN; j = j + 1u) {
      if (rowStart + i < uniforms.dimAOuter && colStart + j < uniforms.dimBOuter) {
        result[(rowStart + i) * uniforms.dimBOuter + colStart + j] = uniforms.alpha * acc[i][j];
      }
    }
  }
}
