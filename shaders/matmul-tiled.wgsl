// The inner loop for hardware: both operands are staged in workgroup memory, TILE_K at a time, so
// each value is read from a buffer once for the whole tile. Marked loops are unrolled.

const TILE_DEPTH = TILE_K / 4u;

var<workgroup> leftTile: array<vec4<T>, TILE_ROWS * TILE_DEPTH>;
var<workgroup> rightTile: array<vec4<T>, TILE_K * TILE_VECTORS>;

// Past the end of K both tiles hold zeros, which add nothing.
fn stage(tile: Tile, start: u32, thread: u32) {
  for (var i = thread; i < TILE_ROWS * TILE_DEPTH; i += BLOCK_X * BLOCK_Y) {
    let k = start + 4u * (i % TILE_DEPTH);
    var values = vec4<T>();
    if (k < params.k) {
      let live = min(4u, params.k - k);
      values = select(values, leftAt(tile, i / TILE_DEPTH, k, live), liveLanes(live));
    }
    leftTile[i] = values;
  }
  for (var i = thread; i < TILE_K * TILE_VECTORS; i += BLOCK_X * BLOCK_Y) {
    let k = start + i / TILE_VECTORS;
    var values = vec4<T>();
    if (k < params.k) { values = rightAt(tile, k, i % TILE_VECTORS); }
    rightTile[i] = values;
  }
}

fn multiply(tile: Tile, thread: vec2u) -> array<vec4<T>, ROWS * VECTORS> {
  var sums: array<vec4<T>, ROWS * VECTORS>;
  for (var start = 0u; start < params.k; start += TILE_K) {
    stage(tile, start, thread.y * BLOCK_X + thread.x);
    workgroupBarrier();
    for (var depth = 0u; depth < TILE_DEPTH; depth++) {
      for (var v = 0u; v < VECTORS; v++) { // unroll
        let at = 4u * depth * TILE_VECTORS + v * BLOCK_X + thread.x;
        let b0 = rightTile[at];
        let b1 = rightTile[at + TILE_VECTORS];
        let b2 = rightTile[at + 2u * TILE_VECTORS];
        let b3 = rightTile[at + 3u * TILE_VECTORS];
        for (var r = 0u; r < ROWS; r++) { // unroll
          let a = leftTile[(thread.y * ROWS + r) * TILE_DEPTH + depth];
          sums[r * VECTORS + v] += term(a.x, b0) + term(a.y, b1) + term(a.z, b2) + term(a.w, b3);
        }
      }
    }
    workgroupBarrier();
  }
  return sums;
}
