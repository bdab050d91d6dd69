// What reductions and scans share. A piece is one chunk of one segment.
// Prelude: struct State, four lanes of a monoid; fn identity(), combine(a, b), and
// choose(ifFalse, ifTrue, condition); fn origin(row, 0, 1), the address of a row's first column.

struct Piece {
  segment: u32,
  start: u32,
  end: u32,
}

// Past the last piece it is empty, so that its invocations still reach the barriers.
fn pieceAt(number: u32) -> Piece {
  let segment = number / params.chunks;
  let start = (number - segment * params.chunks) * params.chunk;
  return Piece(segment, start, select(0u, min(start + params.chunk, params.length), number < params.pieces));
}

// How far into a cache line a long unaligned piece begins. A walk that begins this much early makes
// requests of whole sectors.
fn leadOf(piece: Piece) -> u32 {
  if (WIDTH > 1u || piece.end < piece.start + 256u) { return 0u; }
  return (u32(origin(piece.segment, 0u, 1u).v0.x) + piece.start) % 32u;
}
