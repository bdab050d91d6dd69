// The last pass of reduce-then-scan: scans each piece from the total of the pieces before it.
// No workgroup waits for another, since WebGPU promises no forward progress.
// Prelude: EXCLUSIVE; fn source(row, col, live) -> State; fn carry(piece, 0, 1) -> State;
// fn sink(row, col, live, State). Deterministic, and in place is safe.

var<workgroup> totals: array<State, BLOCK>;

fn shiftByOne(state: State) -> State { return choose(identity(), xxyz(state), LANES >= vec4u(1u)); }
fn shiftByTwo(state: State) -> State { return choose(identity(), xxxy(state), LANES >= vec4u(2u)); }

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  let number = group * (BLOCK / params.team) + thread / params.team;
  let member = thread % params.team;
  let piece = pieceAt(number);
  let start = piece.start + 4u * params.run * member;
  let end = min(start + 4u * params.run, piece.end);

  // The members' totals, scanned across the team.
  var base = identity();
  if (params.team > 1u) {
    var total = foldVectors(piece.segment, start, 4u, end);
    totals[thread] = total;
    for (var stride = 1u; stride < params.team; stride *= 2u) {
      workgroupBarrier();
      if (member >= stride) { total = combine(totals[thread - stride], total); }
      workgroupBarrier();
      totals[thread] = total;
    }
    workgroupBarrier();
    if (member > 0u) { base = totals[thread - 1u]; }
  }
  if (start >= end) { return; }
  base = combine(carry(number, 0u, 1u), base);

  // The run is summed from zero, so that small terms are not lost against a large base.
  var running = identity();
  for (var col = start; col < end; col += 4u) {
    let live = min(4u, end - col);
    var prefix = source(piece.segment, col, live);
    prefix = combine(shiftByOne(prefix), prefix);
    prefix = combine(shiftByTwo(prefix), prefix);
    var result = prefix;
    if (EXCLUSIVE) { result = shiftByOne(prefix); }
    sink(piece.segment, col, live, combine(base, combine(running, result)));
    running = combine(running, wwww(prefix));
  }
}
