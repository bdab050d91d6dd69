// The inner loop for adapters where barriers are expensive and the cache does the staging: the
// register block reads both operands straight from their buffers. Marked loops are unrolled.
// Prelude: `left` and `right` take four columns a call, and WIDTH is 4.

fn rowOf(place: vec2u, r: u32) -> u32 {
  return place.y * ROWS + r;
}

// Rows and columns past the edge repeat the last ones, and their results are dropped.
fn leftAt(tile: Tile, i: u32, k: u32, live: u32) -> vec4<T> {
  return left(tile.batch * params.m + min(tile.top + i, params.m - 1u), k, live).v0;
}

fn rightAt(tile: Tile, k: u32, vector: u32) -> vec4<T> {
  let col = min(tile.first + 4u * vector, (params.n - 1u) & ~3u);
  return right(tile.batch * params.k + k, col, min(4u, params.n - col)).v0;
}

fn multiply(tile: Tile, thread: u32) -> Sums {
  let place = placeOf(thread);
  var sums: Sums;
  var b: array<vec4<T>, 4u * VECTORS>;
  for (var k = 0u; k < params.k; k += 4u) {
    // Past the end of K both sides are zeros, which add nothing.
    let live = min(4u, params.k - k);
    for (var j = 0u; j < 4u; j++) { // unroll
      for (var v = 0u; v < VECTORS; v++) { // unroll
        b[4u * v + j] = select(vec4<T>(), rightAt(tile, k + min(j, live - 1u), v * BLOCK_X + place.x), j < live);
      }
    }
    for (var r = 0u; r < ROWS; r++) { // unroll
      let a = select(vec4<T>(), leftAt(tile, rowOf(place, r), k, live), liveLanes(live));
      for (var v = 0u; v < VECTORS; v++) { // unroll
        sums[r * VECTORS + v] +=
          term(a.x, b[4u * v]) + term(a.y, b[4u * v + 1u]) + term(a.z, b[4u * v + 2u]) + term(a.w, b[4u * v + 3u]);
      }
    }
  }
  return sums;
}
