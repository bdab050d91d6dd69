// A matrix product, or a table of squared distances. A workgroup takes one tile of the result, and
// an invocation keeps ROWS by VECTORS vectors of it in registers.
// Prelude: alias T; fn term(a: T, b: vec4<T>); fn left and right(row, col, live), which give .v0;
// fn sink(row, col, live, Result), the epilogue; ARGMIN.
// `multiply` and `rowOf` are in matmul-tiled or matmul-direct, and `produce` in matmul-store or
// matmul-argmin. Sums run along K in order, so results are deterministic.

const TILE_ROWS = BLOCK_Y * ROWS;
const TILE_VECTORS = BLOCK_X * VECTORS;

alias Sums = array<vec4<T>, ROWS * VECTORS>;

// The rows from `top` up to `bottom`, which are at most TILE_ROWS, and the columns from `first`.
struct Tile {
  batch: u32,
  top: u32,
  bottom: u32,
  first: u32,
}

fn tileAt(group: u32) -> Tile {
  let band = group / params.across;
  let top = (band % params.down) * params.height;
  return Tile(band / params.down, top, min(top + params.height, params.m), (group % params.across) * TILE_VECTORS * 4u);
}

// A vector's columns are neighbours if it moves as a whole. If they move one at a time they are
// interleaved with those of the other vectors, so that a warp still touches neighbours.
fn columnOf(tile: Tile, vector: u32, lane: u32) -> u32 {
  return tile.first + select(lane * TILE_VECTORS + vector, 4u * vector + lane, WIDTH == 4u);
}

// A warp is a patch of invocations, 8 across, so that its lanes share values of both operands and of
// a broadcast epilogue. Only stores of single columns need it wider, to fill their sectors.
const PATCH_X = select(BLOCK_X, min(BLOCK_X, 8u), WIDTH == 4u || ARGMIN);

fn placeOf(thread: u32) -> vec2u {
  let line = thread / PATCH_X;
  return vec2u(line / BLOCK_Y * PATCH_X + thread % PATCH_X, line % BLOCK_Y);
}

@compute @workgroup_size(BLOCK_X, BLOCK_Y)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  produce(tileAt(group), thread);
}
