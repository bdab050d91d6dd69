// A matrix product, or a table of squared distances. A workgroup takes one tile of the result, and
// an invocation keeps ROWS by VECTORS vectors of it in registers.
// Prelude: alias T; fn term(a: T, b: vec4<T>); fn left and right(row, col, live), which give .v0;
// fn sink(row, col, live, Inputs), the epilogue. `multiply` is in matmul-tiled or matmul-direct.
// Sums run along K in order, so results are deterministic.

const TILE_ROWS = BLOCK_Y * ROWS;
const TILE_VECTORS = BLOCK_X * VECTORS;

struct Tile {
  batch: u32,
  top: u32,
  first: u32,
}

fn tileAt(group: u32) -> Tile {
  let band = group / params.across;
  return Tile(band / params.down, (band % params.down) * TILE_ROWS, (group % params.across) * TILE_VECTORS * 4u);
}

// Rows and columns past the edge repeat the last ones, and their results are dropped.
fn leftAt(tile: Tile, i: u32, k: u32, live: u32) -> vec4<T> {
  return left(tile.batch * params.m + min(tile.top + i, params.m - 1u), k, live).v0;
}

fn rightAt(tile: Tile, k: u32, vector: u32) -> vec4<T> {
  let col = min(tile.first + 4u * vector, (params.n - 1u) & ~3u);
  return right(tile.batch * params.k + k, col, min(4u, params.n - col)).v0;
}

fn finish(tile: Tile, i: u32, vector: u32, sum: vec4<T>) {
  let row = tile.top + i;
  let col = tile.first + 4u * vector;
  if (row < params.m && col < params.n) {
    sink(tile.batch * params.m + row, col, min(4u, params.n - col), Inputs(sum));
  }
}

@compute @workgroup_size(BLOCK_X, BLOCK_Y)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_id) thread: vec3u) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  let tile = tileAt(group);
  var sums = multiply(tile, thread.xy);
  for (var r = 0u; r < ROWS; r++) {
    for (var v = 0u; v < VECTORS; v++) {
      finish(tile, thread.y * ROWS + r, v * BLOCK_X + thread.x, sums[r * VECTORS + v]);
    }
  }
}
