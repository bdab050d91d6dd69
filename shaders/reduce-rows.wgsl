// Folds each piece of each row. A team of invocations takes a piece: the whole workgroup for a long
// row, and a single invocation for a short one.
// Prelude: fn source(row, col, live) -> State; fn sink(piece, 0, 1, State).
// The order of the combinations is fixed, so results are deterministic.

var<workgroup> totals: array<State, BLOCK>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  let number = group * (BLOCK / params.team) + thread / params.team;
  let member = thread % params.team;
  let piece = pieceAt(number);

  var total = foldVectors(piece.segment, piece.start + 4u * member, 4u * params.team, piece.end);
  for (var stride = params.team / 2u; stride > 0u; stride /= 2u) {
    // No invocation both writes and reads in one round, so one barrier is enough.
    if (member >= stride && member < 2u * stride) { totals[thread] = total; }
    workgroupBarrier();
    if (member < stride) { total = combine(total, totals[thread + stride]); }
  }
  if (member == 0u && number < params.pieces) { sink(number, 0u, 1u, total); }
}
