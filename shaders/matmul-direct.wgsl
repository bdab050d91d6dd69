// The inner loop for adapters where barriers are expensive and the cache does the staging: the
// register block reads both operands straight from their buffers. Marked loops are unrolled.

fn multiply(tile: Tile, thread: vec2u) -> array<vec4<T>, ROWS * VECTORS> {
  var sums: array<vec4<T>, ROWS * VECTORS>;
  var b: array<vec4<T>, 4u * VECTORS>;
  for (var k = 0u; k < params.k; k += 4u) {
    // Past the end of K both sides are zeros, which add nothing.
    let live = min(4u, params.k - k);
    for (var j = 0u; j < 4u; j++) { // unroll
      for (var v = 0u; v < VECTORS; v++) { // unroll
        b[4u * v + j] = select(vec4<T>(), rightAt(tile, k + min(j, live - 1u), v * BLOCK_X + thread.x), j < live);
      }
    }
    for (var r = 0u; r < ROWS; r++) { // unroll
      let a = select(vec4<T>(), leftAt(tile, thread.y * ROWS + r, k, live), liveLanes(live));
      for (var v = 0u; v < VECTORS; v++) { // unroll
        sums[r * VECTORS + v] +=
          term(a.x, b[4u * v]) + term(a.y, b[4u * v + 1u]) + term(a.z, b[4u * v + 2u]) + term(a.w, b[4u * v + 3u]);
      }
    }
  }
  return sums;
}
