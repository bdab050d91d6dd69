// C = A B, for A of M x K and B of K x N, through 16 x 16 tiles in workgroup memory.
struct Dimensions {
  M: u32,
  K: u32,
  N: u32,
}

@group(0) @binding(0) var<uniform> dims: Dimensions;
@group(0) @binding(1) var<storage, read> A: array<f32>;
@group(0) @binding(2) var<storage, read> B: array<f32>;
@group(0) @binding(3) var<storage, read_write> C: array<f32>;

const TILE_SIZE = 16u;

var<workgroup> tileA: array<array<f32, TILE_SIZE>, TILE_SIZE>;
var<workgroup> tileB: array<array<f32, TILE_SIZE>, TILE_SIZE>;

@compute @workgroup_size(TILE_SIZE, TILE_SIZE)
fn main(
  @builtin(global_invocation_id) global_id: vec3<u32>,
  @builtin(local_invocation_id) local_id: vec3<u32>,
) {
  let row = global_id.y;
  let col = global_id.x;
  let numTiles = (dims.K + TILE_SIZE - 1u) / TILE_SIZE;
  var acc = 0.0;

  for (var t = 0u; t < numTiles; t++) {
    let aCol = t * TILE_SIZE + local_id.x;
    let bRow = t * TILE_SIZE + local_id.y;
    var a = 0.0;
    var b = 0.0;
    if (row < dims.M && aCol < dims.K) {
      a = A[row * dims.K + aCol];
    }
    if (bRow < dims.K && col < dims.N) {
      b = B[bRow * dims.N + col];
    }
    tileA[local_id.y][local_id.x] = a;
    tileB[local_id.y][local_id.x] = b;
    workgroupBarrier();

    for (var k = 0u; k < TILE_SIZE; k++) {
      acc += tileA[local_id.y][k] * tileB[k][local_id.x];
    }
    workgroupBarrier();
  }

  if (row < dims.M && col < dims.N) {
    C[row * dims.N + col] = acc;
  }
}
