// The transpose of a matrix of height x width, through a tile padded against bank conflicts.
const TILE_DIM = 16;

struct Size { width: u32, height: u32 };

@group(0) @binding(0) var<storage, read> idata: array<f32>;
@group(0) @binding(1) var<storage, read_write> odata: array<f32>;
@group(0) @binding(2) var<uniform> u: Size;

var<workgroup> tile: array<array<f32, TILE_DIM + 1>, TILE_DIM>;

@compute @workgroup_size(TILE_DIM, TILE_DIM, 1)
fn transpose_tiles(@builtin(workgroup_id) blockIdx: vec3u,
                   @builtin(local_invocation_id) threadIdx: vec3u) {
  var x = blockIdx.x * TILE_DIM + threadIdx.x;
  var y = blockIdx.y * TILE_DIM + threadIdx.y;
  if (x < u.width && y < u.height) {
    tile[threadIdx.y][threadIdx.x] = idata[y * u.width + x];
  }
  workgroupBarrier();

  x = blockIdx.y * TILE_DIM + threadIdx.x;
  y = blockIdx.x * TILE_DIM + threadIdx.y;
  if (x < u.height && y < u.width) {
    odata[y * u.height + x] = tile[threadIdx.x][threadIdx.y];
  }
}
