// A privatised histogram of integers, with a table in workgroup memory for each chunk of each row.
// Contention stays inside a workgroup, and integer results do not depend on the order.
// Prelude: alias T; MAX_BINS; fn identity() -> State; fn source(row, col, live), a bin and its
// values; fn update(Source, lane), the atomics on `table`; fn storeOutput(i, T).

var<workgroup> table: array<atomic<T>, MAX_BINS>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id);
  if (number >= params.endGroup) { return; }
  let row = number / params.chunks;
  let start = (number % params.chunks) * params.chunk;
  let end = min(start + params.chunk, params.length);

  for (var bin = thread; bin < params.bins; bin += BLOCK) { atomicStore(&table[bin], identity().v0.x); }
  workgroupBarrier();
  for (var col = start + 4u * thread; col < end; col += 4u * BLOCK) {
    let live = min(4u, end - col);
    let entries = source(row, col, live);
    for (var lane = 0u; lane < 4u; lane++) { // unroll
      if (lane < live) { update(entries, lane); }
    }
  }
  workgroupBarrier();
  for (var bin = thread; bin < params.bins; bin += BLOCK) {
    storeOutput(number * params.bins + bin, atomicLoad(&table[bin]));
  }
}
