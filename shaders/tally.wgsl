// Folds values into bins with integer atomics. Those commute, so results do not depend on timing.
// Prelude: COLUMNS; fn source(row, col, live), whose .v0 is the bin; fn bitsOf(Source, lane), the
// values; fn deposit(bin, bits, roundsLeft) and fn resultOf(bin), from tally-integers.wgsl,
// tally-extremes.wgsl or tally-floats.wgsl. These work on `table`, whose empty bin is 0.

fn tallyPiece(number: u32, roundsLeft: u32, thread: u32) {
  let row = number / params.chunks;
  let start = (number % params.chunks) * params.chunk;
  let end = min(start + params.chunk, params.length);
  for (var col = start + WIDTH * thread; col < end; col += WIDTH * BLOCK) {
    let live = min(WIDTH, end - col);
    let entries = source(row, col, live);
    for (var lane = 0u; lane < WIDTH; lane++) { // unroll
      if (lane < live) {
        let values = bitsOf(entries, lane);
        for (var i = 0u; i < COLUMNS; i++) { deposit(u32(entries.v0[lane]) * COLUMNS + i, values[i], roundsLeft); }
      }
    }
  }
}
