// Folds each piece of each row. A team of invocations takes a piece: the whole workgroup for a long
// row, and a few invocations for a short one.
// Prelude: fn source(row, col, live) -> State; fn sink(piece, 0, 1, State).
// The order of the combinations is fixed, so results are deterministic.

fn foldColumns(piece: Piece, member: u32) -> Item {
  let lead = leadOf(piece);
  var total = identity();
  for (var col = piece.start + member; col < piece.end + lead; col += params.team) {
    let state = source(piece.segment, max(col, piece.start + lead) - lead, 1u);
    total = choose(total, combine(total, state), vec4(col >= piece.start + lead));
  }
  return itemAt(total, 0u);
}

fn foldVectors(piece: Piece, member: u32) -> Item {
  var total = identity();
  var col = piece.start + 4u * member;
  for (; col + 4u <= piece.end; col += 4u * params.team) {
    total = combine(total, source(piece.segment, col, 4u));
  }
  if (col < piece.end) {
    let live = piece.end - col;
    total = combine(total, choose(identity(), source(piece.segment, col, live), liveLanes(live)));
  }
  return join(join(itemAt(total, 0u), itemAt(total, 1u)), join(itemAt(total, 2u), itemAt(total, 3u)));
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let number = group * (BLOCK / params.team) + thread / params.team;
  let member = thread % params.team;

  var total: Item;
  if (WIDTH == 1u) { total = foldColumns(pieceAt(number), member); } else { total = foldVectors(pieceAt(number), member); }
  total = blockReduce(total, thread, params.team);
  if (member + 1u == params.team && number < params.pieces) { sink(number, 0u, 1u, splat(total)); }
}
