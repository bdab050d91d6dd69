// A table in workgroup memory for each chunk of each row, so that contention stays in a workgroup.
// Prelude: tally.wgsl; MAX_BINS; ROUNDS; LIMBS; alias T; fn storeOutput(i, T).

// Workgroup memory starts as zeros, which are empty bins.
var<workgroup> table: array<atomic<u32>, MAX_BINS>;
var<workgroup> limbs: array<atomic<u32>, max(LIMBS * MAX_BINS, 1u)>;

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id);
  if (number >= params.endGroup) { return; }
  stageTables(thread);
  for (var round = 1u; round <= ROUNDS; round++) {
    tallyPiece(number, ROUNDS - round, thread);
    workgroupBarrier();
  }
  for (var bin = thread; bin < params.bins; bin += BLOCK) {
    storeOutput(number * params.bins + bin, bitcast<T>(resultOf(bin)));
  }
}
