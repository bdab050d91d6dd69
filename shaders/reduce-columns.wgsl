// Folds down columns: an invocation walks one piece of four columns, so that each step of a
// workgroup reads neighbouring memory.
// Prelude: fn source(row, col, live) -> State; fn sink(piece, col, live, State). Deterministic.

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  let number = (group * BLOCK + thread) / params.perRow;
  if (group >= params.endGroup || number >= params.pieces) { return; }
  let col = 4u * ((group * BLOCK + thread) % params.perRow);
  let live = min(4u, params.inner - col);
  let piece = pieceAt(number);

  var total = identity();
  for (var step = piece.start; step < piece.end; step++) {
    total = combine(total, source(piece.segment * params.length + step, col, live));
  }
  sink(number, col, live, total);
}
