// Hands a tile of the product to the sink, WIDTH columns at a time. CALLS is 4 / WIDTH.

fn produce(tile: Tile, thread: u32) {
  let place = placeOf(thread);
  var sums = multiply(tile, thread);
  for (var r = 0u; r < ROWS; r++) {
    let row = tile.top + rowOf(place, r);
    for (var v = 0u; v < VECTORS; v++) {
      let sum = sums[r * VECTORS + v];
      for (var lane = 0u; lane < CALLS; lane++) { // unroll
        let col = columnOf(tile, v * BLOCK_X + place.x, lane);
        if (row < tile.bottom && col < params.n) {
          let values = select(vec4(sum[lane]), sum, WIDTH == 4u);
          sink(tile.batch * params.m + row, col, min(WIDTH, params.n - col), Result(values));
        }
      }
    }
  }
}
