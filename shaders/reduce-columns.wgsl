// Folds down columns. A unit is one piece of a strip of columns, and has params.team rows of
// params.strip invocations, which walk down it together and so read neighbouring memory.
// Prelude: fn source(row, col, live) -> State; fn sink(piece, col, live, State). Deterministic.

var<workgroup> totals: array<State, BLOCK>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  let line = thread / params.strip;
  let member = line % params.team;
  let unit = group * params.units + line / params.team;
  let number = unit / params.strips;
  let col = WIDTH * ((unit % params.strips) * params.strip + thread % params.strip);
  let works = line / params.team < params.units && number < params.pieces && col < params.inner;
  let live = min(WIDTH, params.inner - col);

  var total = identity();
  if (works) {
    let piece = pieceAt(number);
    for (var step = piece.start + member; step < piece.end; step += params.team) {
      total = combine(total, source(piece.segment * params.length + step, col, live));
    }
  }
  for (var stride = params.team / 2u; stride > 0u; stride /= 2u) {
    // No invocation both writes and reads in one round, so one barrier is enough.
    if (member >= stride && member < 2u * stride) { totals[thread] = total; }
    workgroupBarrier();
    if (works && member < stride) { total = combine(total, totals[thread + stride * params.strip]); }
  }
  if (works && member == 0u) { sink(number, col, live, total); }
}
