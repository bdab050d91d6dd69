// Every elementwise step, including lookup.
// Prelude: fn body(row, col, live), which loads, computes and stores; fn isCancelled() -> bool;
// HAS_SLOW_PATHS, and then fn quickBody(row, col, live), which has none of them. Where one is needed
// it sets needsSlowPath and stores nothing.
// Neighbouring invocations take neighbouring columns, so their accesses coalesce. In place is safe:
// an element is read and written by one invocation.

var<private> needsSlowPath: bool;

// The row, the column and the live lanes of call `i`.
fn positionOf(i: u32) -> vec3u {
  var row = 0u;
  if (HAS_ROWS) { row = i / params.perRow; }
  let col = WIDTH * (i - row * params.perRow);
  return vec3u(row, col, min(WIDTH, params.cols - col));
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = groupNumber(id);
  if (group >= params.endGroup) { return; }
  stageTables(thread);
  if (isCancelled()) { return; }
  let end = min(params.count, (group + 1u) * params.perGroup);
  var i = group * params.perGroup + thread;
  // A branch does not keep rare work, such as reducing a huge angle, out of the loop: an adapter may
  // run both sides under a mask.
  if (HAS_SLOW_PATHS) {
    for (; i < end; i += BLOCK) {
      let at = positionOf(i);
      quickBody(at.x, at.y, at.z);
      if (needsSlowPath) { break; }
    }
  }
  for (; i < end; i += BLOCK) {
    let at = positionOf(i);
    body(at.x, at.y, at.z);
  }
}
