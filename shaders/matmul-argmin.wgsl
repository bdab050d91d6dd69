// Gives the sink the column of each row's least distance: the first on a tie, or the first NaN.
// A workgroup walks all the tiles of its rows, so the table never reaches memory.
// Prelude: the sink's one row has a column for each row of the table. WIDTH is 1.

// Workgroup memory starts as zeros, so both are kept in a form in which the greatest wins.
var<workgroup> rowCloseness: array<atomic<u32>, TILE_ROWS>;
var<workgroup> rowComplement: array<atomic<u32>, TILE_ROWS>;

// Greater for a shorter distance, greatest for NaN, and never 0. No distance is negative, so the
// bits are in the order of the values.
fn closenessOf(distance: f32) -> u32 {
  let bits = bitcast<u32>(distance) & 0x7fffffffu;
  return ~select(bits + 1u, 0u, bits > 0x7f800000u);
}

fn produce(band: Tile, thread: u32) {
  let place = placeOf(thread);
  var closest: array<u32, ROWS>;
  var column: array<u32, ROWS>;
  for (var tile = band; tile.first < params.n; tile.first += 4u * TILE_VECTORS) {
    let sums = multiply(tile, thread);
    // Columns come in ascending order, so the first of equals stays.
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      for (var v = 0u; v < VECTORS; v++) { // unroll
        let col = columnOf(tile, v * BLOCK_X + place.x, lane);
        for (var r = 0u; r < ROWS; r++) { // unroll
          let closeness = select(0u, closenessOf(sums[r * VECTORS + v][lane]), col < params.n);
          column[r] = select(column[r], col, closeness > closest[r]);
          closest[r] = max(closest[r], closeness);
        }
      }
    }
  }

  // The invocations that share a row agree on its least distance, and then on the first column with it.
  for (var r = 0u; r < ROWS; r++) { // unroll
    atomicMax(&rowCloseness[rowOf(place, r)], closest[r]);
  }
  workgroupBarrier();
  for (var r = 0u; r < ROWS; r++) { // unroll
    let i = rowOf(place, r);
    if (closest[r] == atomicLoad(&rowCloseness[i])) { atomicMax(&rowComplement[i], ~column[r]); }
  }
  workgroupBarrier();
  for (var i = thread; band.top + i < band.bottom; i += BLOCK_X * BLOCK_Y) {
    sink(0u, band.top + i, 1u, Result(vec4(i32(~atomicLoad(&rowComplement[i])))));
  }
}
