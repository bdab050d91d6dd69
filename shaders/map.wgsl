// Every elementwise step, including lookup.
// Prelude: fn body(row, col, live), which loads, computes and stores; fn isCancelled() -> bool.
// Neighbouring invocations take neighbouring columns, so their accesses coalesce. In place is safe:
// an element is read and written by one invocation.

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  if (isCancelled()) { return; }
  let end = min(params.count, (group + 1u) * params.perGroup);
  for (var i = group * params.perGroup + thread; i < end; i += BLOCK) {
    var row = 0u;
    if (HAS_ROWS) { row = i / params.perRow; }
    let col = WIDTH * (i - row * params.perRow);
    body(row, col, min(WIDTH, params.cols - col));
  }
}
