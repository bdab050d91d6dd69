// The last pass of a scan down columns: an invocation walks one piece of WIDTH columns.
// Prelude: EXCLUSIVE; fn source(row, col, live) -> State; fn carry(piece, col, live) -> Carry;
// fn termsOf(State, Carry) -> Terms; fn sink(row, col, live, Terms), which joins the two.
// Deterministic, and in place is safe.

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let number = (group * BLOCK + thread) / params.perRow;
  if (number >= params.pieces) { return; }
  let col = WIDTH * ((group * BLOCK + thread) % params.perRow);
  let live = min(WIDTH, params.inner - col);
  let piece = pieceAt(number);

  let carried = carry(number, col, live);
  var running = identity();
  for (var step = piece.start; step < piece.end; step++) {
    let row = piece.segment * params.length + step;
    var result = running;
    running = combine(running, source(row, col, live));
    if (!EXCLUSIVE) { result = running; }
    sink(row, col, live, termsOf(result, carried));
  }
}
