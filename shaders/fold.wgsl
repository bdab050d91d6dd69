// What reductions and scans share. A piece is one chunk of one segment.
// Prelude: struct State, four lanes of a monoid; fn identity(), combine(a, b), and
// choose(ifFalse, ifTrue, condition); swizzles of a State, named as those of a vector are.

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

// The total of the four lanes, in each of them.
fn acrossLanes(state: State) -> State {
  let pairs = combine(state, yxwz(state));
  return combine(pairs, zwxy(pairs));
}

// Folds the vectors at start, start + step and so on, below end.
fn foldVectors(segment: u32, start: u32, step: u32, end: u32) -> State {
  var total = identity();
  var col = start;
  for (; col + 4u <= end; col += step) {
    total = combine(total, source(segment, col, 4u));
  }
  if (col < end) {
    total = combine(total, choose(identity(), source(segment, col, end - col), liveLanes(end - col)));
  }
  return acrossLanes(total);
}
