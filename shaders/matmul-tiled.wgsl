// The inner loop for hardware: both operands are staged in workgroup memory, TILE_K at a time, so
// each value is read from a buffer once for the whole tile. Marked loops are unrolled.
// Prelude: LEFT_ALONG_K and RIGHT_ALONG_K, set for an operand whose neighbours in memory lie
// along K. `left` takes one column a call, and `right` takes RIGHT_WIDTH, so that RIGHT_CALLS make a
// vector. ROWS is 4 * ROW_VECTORS.

// For each k, a tile has a line of vectors, each of four rows or four columns. Lines are padded,
// so that eight invocations that write down K cover the 32 banks once.
const PADDING = max(1u, 8u / TILE_K);
const LEFT_VECTORS = BLOCK_Y * ROW_VECTORS;
const LEFT_PITCH = LEFT_VECTORS + PADDING;
const RIGHT_PITCH = TILE_VECTORS + PADDING;

var<workgroup> leftTile: array<vec4<T>, TILE_K * LEFT_PITCH>;
var<workgroup> rightTile: array<vec4<T>, TILE_K * RIGHT_PITCH>;

// Rows are interleaved, among the invocations and among the vectors of a line.
fn rowOf(place: vec2u, r: u32) -> u32 {
  return r * BLOCK_Y + place.y;
}

struct Cell {
  k: u32,
  vector: u32,
}

// Numbers the cells of a tile in the operand's memory order, so that a warp's loads coalesce.
fn cellAt(i: u32, vectors: u32, alongK: bool) -> Cell {
  if (alongK) { return Cell(i % TILE_K, i / TILE_K); }
  return Cell(i / vectors, i % vectors);
}

// Nothing past an edge is loaded. Zeros stand in for it, and reach only sums that are dropped.
fn stageLeft(tile: Tile, start: u32, thread: u32) {
  for (var i = thread; i < TILE_K * LEFT_VECTORS; i += BLOCK_X * BLOCK_Y) {
    let cell = cellAt(i, LEFT_VECTORS, LEFT_ALONG_K);
    let k = start + cell.k;
    var values = vec4<T>();
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      let row = tile.top + lane * LEFT_VECTORS + cell.vector;
      if (k < params.k && row < tile.bottom) { values[lane] = left(tile.batch * params.m + row, k, 1u).v0.x; }
    }
    leftTile[cell.k * LEFT_PITCH + cell.vector] = values;
  }
}

fn stageRight(tile: Tile, start: u32, thread: u32) {
  for (var i = thread; i < TILE_K * TILE_VECTORS; i += BLOCK_X * BLOCK_Y) {
    let cell = cellAt(i, TILE_VECTORS, RIGHT_ALONG_K);
    let k = start + cell.k;
    var values = vec4<T>();
    for (var lane = 0u; lane < RIGHT_CALLS; lane++) { // unroll
      let col = columnOf(tile, cell.vector, lane);
      if (k < params.k && col < params.n) {
        let loaded = right(tile.batch * params.k + k, col, min(RIGHT_WIDTH, params.n - col)).v0;
        if (RIGHT_WIDTH == 4u) { values = loaded; } else { values[lane] = loaded.x; }
      }
    }
    rightTile[cell.k * RIGHT_PITCH + cell.vector] = values;
  }
}

fn multiply(tile: Tile, thread: u32) -> Sums {
  let place = placeOf(thread);
  // A workgroup that walks along its rows still has them staged, if all of K fits.
  let hasLeft = ARGMIN && tile.first > 0u && params.k <= TILE_K;
  var sums: Sums;
  for (var start = 0u; start < params.k; start += TILE_K) {
    if (!hasLeft) { stageLeft(tile, start, thread); }
    stageRight(tile, start, thread);
    workgroupBarrier();
    let depth = min(TILE_K, params.k - start);
    for (var k = 0u; k < depth; k++) {
      var b: array<vec4<T>, VECTORS>;
      for (var v = 0u; v < VECTORS; v++) { // unroll
        b[v] = rightTile[k * RIGHT_PITCH + v * BLOCK_X + place.x];
      }
      for (var q = 0u; q < ROW_VECTORS; q++) { // unroll
        let a = leftTile[k * LEFT_PITCH + q * BLOCK_Y + place.y];
        for (var lane = 0u; lane < 4u; lane++) { // unroll
          for (var v = 0u; v < VECTORS; v++) { // unroll
            sums[(lane * ROW_VECTORS + q) * VECTORS + v] += term(a[lane], b[v]);
          }
        }
      }
    }
    workgroupBarrier();
  }
  return sums;
}
