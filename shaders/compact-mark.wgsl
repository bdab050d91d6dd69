// The first pass of an exact compaction: turns the mask into bits, and counts them in each tile.
// The predicate is computed here and never again, so the counts and the packing cannot disagree.
// Prelude: compact-marks.wgsl; fn storeBits and storeCounts(i, i32).

fn stage(i: u32, found: Source) {}

@compute @workgroup_size(BLOCK)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let tile = groupNumber(id);
  if (tile >= params.endGroup) { return; }
  stageTables(thread);
  markTile(tile, thread);

  var count = 0u;
  for (var first = 32u * thread; first < min(TILE, params.length - tile * TILE); first += 32u * BLOCK) {
    let bits = marksFrom(first, 32u);
    storeBits((tile * TILE + first) / 32u, bitcast<i32>(bits));
    count += countOneBits(bits);
  }
  count = blockReduce(count, thread, BLOCK);
  if (thread + 1u == BLOCK) { storeCounts(tile, i32(count)); }
}
