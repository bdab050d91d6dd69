// One table in a buffer for all workgroups, where the bins do not fit in workgroup memory.
// Prelude: tally.wgsl; var table, which becomes the result. A round is a dispatch.

@compute @workgroup_size(BLOCK)
fn clear(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let bin = groupNumber(id) * BLOCK + thread;
  if (bin < params.bins) { clearBin(bin); }
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = groupNumber(id);
  if (number >= params.endGroup) { return; }
  stageTables(thread);
  tallyPiece(number, params.roundsLeft, thread);
}

@compute @workgroup_size(BLOCK)
fn report(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let bin = groupNumber(id) * BLOCK + thread;
  if (bin < params.bins) { atomicStore(&table[bin], resultOf(bin)); }
}
