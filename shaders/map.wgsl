// Every elementwise step, including lookup. Each invocation takes VECTORS groups of four elements.
// Prelude: fn body(row, col, live), which loads, computes and stores; fn isCancelled() -> bool.
// Neighbouring invocations take neighbouring vectors, so their accesses coalesce. In place is safe:
// a group is read and written by one invocation.

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup || isCancelled()) { return; }
  let end = min(params.count, (group + 1u) * BLOCK * VECTORS);
  for (var i = group * BLOCK * VECTORS + thread; i < end; i += BLOCK) {
    var row = 0u;
    if (HAS_ROWS) { row = i / params.perRow; }
    let col = 4u * (i - row * params.perRow);
    body(row, col, min(4u, params.cols - col));
  }
}
